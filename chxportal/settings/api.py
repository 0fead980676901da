"""The OpenAPI schema, and the page that shows it."""

SPECTACULAR_SETTINGS = {
    "TITLE": "CHX Portal API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_AUTHENTICATION": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "defaultModelsExpandDepth": 0, "validatorUrl": None},
    # The default hook is left out, so enums stay inline, where two fields of one name cannot collide.
    "POSTPROCESSING_HOOKS": ["chxportal.api_docs.schema.describe"],
}
