apiVersion: v2
name: mcgrid
description: Reproducible Monte Carlo experiments and bootstraps for econometrics
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
