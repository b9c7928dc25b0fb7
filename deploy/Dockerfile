# From the root of the repository:
# docker buildx build --platform linux/amd64,linux/arm64 --file deploy/Dockerfile --tag REGISTRY/mcgrid:0.1.0 --push .

# One Node on one Debian: what the first compiles must load in the second. Only the first has a C compiler.
ARG BUILD_IMAGE=node:24-trixie
ARG NODE_IMAGE=node:24-trixie-slim

# Not on $BUILDPLATFORM: npm picks esbuild's binary, which custom studies need at run time, for the processor it runs on.
FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY .npmrc package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run prepare
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund
RUN mkdir -p image/bin && mv package.json dist node_modules image && ln -s ../dist/mcgrid.js image/bin/mcgrid
# The checkout may have been made under a strict umask.
RUN chmod a+r image/package.json

FROM ${NODE_IMAGE}
COPY --from=build /source/image /opt/mcgrid
ENV PATH=/opt/mcgrid/bin:$PATH
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /tmp
EXPOSE 7420 7421
ENTRYPOINT ["mcgrid"]
CMD ["--help"]
