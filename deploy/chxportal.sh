#!/bin/sh
# For /usr/local/bin/chxportal: runs a command as the services' user, with their settings.
# In a bare shell it would work on another database, and as root it would leave files that they cannot open.
set -- /opt/chxportal/bin/chxportal --env-file /etc/chxportal.env "$@"
[ "$(id -un)" = chxportal ] || set -- sudo -u chxportal "$@"
exec "$@"
