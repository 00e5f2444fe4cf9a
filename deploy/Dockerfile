# Build from the top of a checkout: docker build --file deploy/Dockerfile --tag flexdesk .
FROM python:3.11.14-slim-bookworm AS base

FROM base AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
# The requirements come first, so that a change to the code does not install them again.
COPY requirements.txt ./
RUN python -m venv /opt/flexdesk && /opt/flexdesk/bin/pip install --requirement requirements.txt
COPY . ./
RUN /opt/flexdesk/bin/pip install --no-deps . && /opt/flexdesk/bin/pip check

FROM base
RUN useradd --uid 10001 --home-dir /var/lib/flexdesk --create-home --shell /usr/sbin/nologin flexdesk
COPY --from=build /opt/flexdesk /opt/flexdesk
ENV PATH=/opt/flexdesk/bin:$PATH FLEXDESK_HOME=/var/lib/flexdesk PYTHONUNBUFFERED=1
USER 10001
WORKDIR /var/lib/flexdesk
EXPOSE 8000
ENTRYPOINT ["flexdesk"]
CMD ["serve", "--host", "0.0.0.0"]
