"""The OpenAPI schema, and the page that shows it."""

SPECTACULAR_SETTINGS = {
    "TITLE": "CHX Portal API",
    "DESCRIPTION": (
        "Match Trade Prevention requests and groups, orders and books. A route's last slash is optional. "
        "A query parameter that a route does not use is named in the X-Ignored-Parameters response header."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_AUTHENTICATION": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # Enums stay inline, where two fields of one name cannot collide.
    "POSTPROCESSING_HOOKS": [],
}
