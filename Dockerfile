# docker build -t toto-streams .
# docker build -t toto-streams:latest-cuda --build-arg FLAVOUR=cuda .
ARG FLAVOUR=cpu

FROM maven:3.9-eclipse-temurin-17 AS build
ARG FLAVOUR
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/root/.m2 \
    if [ "$FLAVOUR" = cuda ]; then profiles=dist,cuda; else profiles=dist; fi \
    && mvn --batch-mode --quiet -P "$profiles" -Dquick -Dmaven.test.skip --projects cli --also-make package \
    && tar --extract --file cli/target/toto-streams*.tar.gz --directory /opt

FROM eclipse-temurin:17-jre-noble AS cpu

FROM nvidia/cuda:12.8.1-cudnn-runtime-ubuntu24.04 AS cuda
ENV JAVA_HOME=/opt/java/openjdk
COPY --from=cpu $JAVA_HOME $JAVA_HOME

FROM ${FLAVOUR}
COPY --from=build /opt/toto-streams /opt/toto-streams
# XGBoost, which weighs an ensemble's members, needs OpenMP.
RUN apt-get update && apt-get install --yes --no-install-recommends libgomp1 && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /var/lib/toto-streams toto
USER 10001
WORKDIR /var/lib/toto-streams
EXPOSE 8080
ENTRYPOINT ["/opt/toto-streams/toto-streams"]
CMD ["--help"]
