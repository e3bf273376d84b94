requestsPerMinute: 600
upload:
  maxMegabytes: 10
