# From the top of the source tree: docker build -f packaging/Dockerfile -t latinkey .

FROM debian:bookworm-slim AS build
WORKDIR /src
COPY packaging/install-packages.sh packaging/packages.txt packaging/
RUN packaging/install-packages.sh build page
COPY . .
RUN make -j"$(nproc)" install WITH_PAGE=1 DESTDIR=/stage && strip /stage/usr/local/bin/*

FROM debian:bookworm-slim
COPY packaging/install-packages.sh packaging/packages.txt /setup/
# A new volume takes its owner and mode from the folder that it is mounted on.
RUN /setup/install-packages.sh run \
    && apt-get clean && rm -rf /setup /var/lib/apt/lists/* \
    && groupadd --gid 10001 latinkey \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/latinkey --shell /usr/sbin/nologin latinkey \
    && install -d -m 700 -o latinkey -g latinkey /var/lib/latinkey /var/lib/latinkey-database
COPY --from=build /stage/usr/local /usr/local

USER 10001:10001
ENV LATINKEY_STATE=/var/lib/latinkey LATINKEYD_LISTEN=0.0.0.0:7443
VOLUME /var/lib/latinkey
EXPOSE 7443
HEALTHCHECK --interval=10s --timeout=8s --start-period=10s CMD ["latinkeyd", "health", "--ready"]
ENTRYPOINT ["latinkeyd"]
