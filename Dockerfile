FROM python:3.12-slim

COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt

COPY pyproject.toml LICENSE README.md /source/
COPY clients /source/clients
COPY examples /source/examples
COPY service /source/service
COPY workers /source/workers
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --create-home --uid 10001 paretoforge
# A new volume that is mounted here takes this owner.
RUN install --directory --owner paretoforge --mode 700 /var/lib/paretoforge

USER 10001
WORKDIR /home/paretoforge
# A worker on another kind of processor compiles again.
RUN ["python", "-c", "from paretoforge.warmup import warm_up; warm_up()"]

EXPOSE 8000
CMD ["paretoforge", "api", "--host", "0.0.0.0", "--port", "8000"]
