$schema: https://json-schema.org/draft/2020-12/schema
type: object
required: [requestsPerMinute]
additionalProperties: false
properties:
  requestsPerMinute: { type: integer, minimum: 1 }
  upload:
    type: object
    properties:
      maxMegabytes: { type: integer, maximum: 100 }
