# Most public charts have values like these.
podAnnotations: {}
extraVolumes: []
extraVolumeMounts: []
