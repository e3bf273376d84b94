const { createServer } = require('node:http');

createServer((_, response) => response.end(process.env.PUBLIC_URL)).listen(process.env.PORT);
