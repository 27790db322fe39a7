enabled: true
origin: ""
site: ""
