"""A client that holds every answer to the schema in the daemon's OpenAPI document."""

import http.client
import json
import re

import jsonschema


def _strict(schema):
    """The document allows new fields, for clients' sake. Here each must be documented, and sent."""
    if isinstance(schema, list):
        return [_strict(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    closed = {"required": list(schema["properties"]), "additionalProperties": False} \
        if schema.get("type") == "object" and "properties" in schema else {}
    return {**closed, **{key: _strict(value) for key, value in schema.items()}}


class Api:
    def __init__(self, daemon):
        self.daemon = daemon
        self.document = _strict(daemon.get("openapi.json"))

    def __call__(self, request, body=None, status=200):
        """`request` is a method and a path under /api/v1."""
        method, resource = request.split()
        path = f"/api/v1/{resource}"
        connection = http.client.HTTPConnection(self.daemon.api, timeout=60)
        connection.request(method, path, body and json.dumps(body),
                           {"Content-Type": "application/json"})
        response = connection.getresponse()
        answer = json.load(response)
        connection.close()
        assert response.status == status, answer
        jsonschema.validate(answer, {**self._schema(method, path, status),
                                     "components": self.document["components"]})
        return answer

    def _schema(self, method, path, status):
        item, = (item for template, item in self.document["paths"].items()
                 if re.fullmatch(re.sub(r"{\w+}", "[^/]+", template), path.partition("?")[0]))
        response = item[method.lower()]["responses"]["200"] if status == 200 \
            else self.document["components"]["responses"]["Error"]
        return response["content"]["application/json"]["schema"]
