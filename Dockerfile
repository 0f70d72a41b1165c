FROM python:3.11-slim-bookworm AS build
RUN apt-get update && apt-get install --yes --no-install-recommends build-essential
RUN python -m venv /opt/rolandic
COPY . /source
RUN /opt/rolandic/bin/pip install --no-cache-dir --constraint /source/requirements.txt \
    "/source[cleaning,s3]"

FROM python:3.11-slim-bookworm
COPY --from=build /opt/rolandic /opt/rolandic
RUN useradd --create-home --uid 10001 rolandic \
    && install --directory --owner rolandic --mode 700 /data
ENV PATH=/opt/rolandic/bin:$PATH ROLANDIC_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/rolandic
EXPOSE 8000
CMD ["rolandic", "serve", "--host", "0.0.0.0"]
