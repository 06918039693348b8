FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/cohortcast && /opt/cohortcast/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
COPY --from=build /opt/cohortcast /opt/cohortcast
RUN useradd --create-home --uid 10001 cohortcast
USER cohortcast
WORKDIR /home/cohortcast
ENV PATH=/opt/cohortcast/bin:$PATH
EXPOSE 8000
CMD ["cohortcast", "api", "--host", "0.0.0.0"]
