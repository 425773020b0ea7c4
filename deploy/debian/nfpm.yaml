# deploy/build sets the variables. The package holds no station file, so no upgrade can touch one.
name: ariete
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: science
priority: optional
maintainer: The Ariete authors
license: MIT
description: |
  water-hammer monitoring agent for pumping stations
  Ariete reads valve positions and pump speeds over Modbus, predicts transient
  pressures and cavitation, and publishes them over MQTT and into InfluxDB.
  It is advisory, and no substitute for surge protection.
depends:
  - systemd | systemd-standalone-sysusers | systemd-sysusers
recommends:
  - ca-certificates
umask: 0o022
contents:
  - {src: "${STAGE}/ariete", dst: /usr/bin/ariete, expand: true, file_info: {mode: 0o755}}
  - {src: deploy/systemd/ariete.service, dst: /lib/systemd/system/ariete.service}
  - {src: deploy/systemd/ariete.sysusers, dst: /usr/lib/sysusers.d/ariete.conf}
  - {src: deploy/systemd/environment, dst: /etc/ariete/environment, type: config, file_info: {mode: 0o600}}
  # The store's default folder is "data" beside the station file.
  - {src: /var/lib/ariete, dst: /etc/ariete/data, type: symlink}
  - {src: deploy/grafana/ariete.json, dst: /usr/share/ariete/grafana/ariete.json}
  - {src: deploy/mosquitto/*, dst: /usr/share/ariete/mosquitto/}
  - {src: configs/*.yaml, dst: /usr/share/ariete/examples/}
  - {src: docs, dst: /usr/share/doc/ariete/docs, type: tree}
  - {src: "${STAGE}/copyright", dst: /usr/share/doc/ariete/copyright, expand: true}
scripts:
  postinstall: deploy/debian/postinst
  preremove: deploy/debian/prerm
  postremove: deploy/debian/postrm
