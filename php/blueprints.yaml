name: Gravure
slug: gravure
type: plugin
version: 0.2.0
description: Moves the site's image processing from PHP to a Gravure server.
icon: image
author:
  name: The Gravure authors
keywords: images, resize, srcset, performance
license: MIT
dependencies:
  - { name: grav, version: ">=1.7.0" }
compatibility:
  grav: ["1.7"]
form:
  validation: loose
  fields:
    enabled:
      type: toggle
      label: Enabled
      default: 1
      options: { 1: "Yes", 0: "No" }
      validate: { type: bool }
    origin:
      type: text
      label: Origin
      placeholder: /img
      help: The URL at which browsers reach Gravure. Use a path on this host, or a full URL.
    site:
      type: text
      label: Site
      help: Which of the origin's sites to sign URLs for. Set it only if the host name does not select the site.
    about_secret:
      type: display
      label: Secret
      content: The secret is not shown here. Set the environment variable GRAVURE_SECRET for PHP, or set "secret" in user/config/plugins/gravure.yaml.
