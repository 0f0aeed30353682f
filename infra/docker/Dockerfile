# Built from the repository's root. The images hold the same package that `npm pack` makes.

FROM node:20-bookworm AS package
RUN npm install --global npm@11.19.1
WORKDIR /source
COPY . .
RUN mkdir /package && npm pack --pack-destination /package

FROM node:20-bookworm-slim AS app
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates curl \
 && rm -rf /var/lib/apt/lists/*
COPY --from=package /package /package
RUN npm install --global --no-audit --no-fund /package/*.tgz \
 && npm cache clean --force
# A new volume takes the owner of the folder that it is mounted on.
RUN install -d -o node -g node -m 700 /data /home/node/.cache
ENV NODE_ENV=production SPARRING_DATA_DIR=/data
USER node
WORKDIR /home/node
ENTRYPOINT ["sparring"]
CMD ["--help"]

FROM app AS trainer
USER root
# On a GPU, Triton compiles its launchers as it goes.
RUN apt-get update \
 && apt-get install -y --no-install-recommends python3 python3-venv python3-dev gcc libc6-dev \
 && rm -rf /var/lib/apt/lists/*
ENV PIP_NO_CACHE_DIR=1
USER node
