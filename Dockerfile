# The image holds settd, sett and the public certificate authorities. It has no shell.

FROM --platform=$BUILDPLATFORM node:22-slim AS console
WORKDIR /console
COPY service/console/package.json service/console/package-lock.json service/console/.npmrc ./
RUN npm ci --ignore-scripts --omit=dev
COPY service/console ./
RUN node bundle.js

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=console /console/static/bundle service/console/static/bundle
ARG TARGETARCH
ENV CGO_ENABLED=0 GOARCH=$TARGETARCH
RUN go build -trimpath -ldflags='-s -w' -o /out/settd ./cmd/server && \
    go build -trimpath -ldflags='-s -w' -o /out/sett ./cmd/sett && \
    mkdir -p /empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/settd /out/sett /usr/local/bin/
COPY --from=build --chown=65532:65532 /empty /var/lib/sett
COPY --from=build --chown=65532:65532 /empty /tmp
USER 65532:65532
WORKDIR /var/lib/sett
# Beyond loopback, settd starts only with a password for admin or with --insecure.
ENV PATH=/usr/local/bin SETT_DATA=/var/lib/sett/data SETT_GRPC=:7080 SETT_HTTP=:7081 SETT_BOLT=:7687
VOLUME /var/lib/sett
EXPOSE 7080 7081 7687
ENTRYPOINT ["settd"]
