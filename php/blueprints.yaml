name: Gravure
slug: gravure
type: plugin
version: 0.2.0
description: Lets a Gravure origin render the site's images.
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
      help: The path on this host, or the full address, at which browsers reach Gravure
    site:
      type: text
      label: Site
      help: Only where the origin does not choose its site by the host name
    about_secret:
      type: display
      label: Secret
      content: It is not shown here. Give PHP the variable GRAVURE_SECRET, or write "secret" in user/config/plugins/gravure.yaml.
