# From the root of the repository: docker build --file deploy/Dockerfile --tag mcgrid .
ARG NODE_IMAGE=node:20-bookworm-slim

FROM ${NODE_IMAGE} AS build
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
