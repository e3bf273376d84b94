// "--post-renderer-args stamp" is needed for Helm 3, and is optional here.
if (process.argv[2] !== 'stamp') process.argv.splice(2, 0, 'stamp');

// Helm links to this folder. Node follows that link for a script, and so finds the package beside it.
require('../lib/cli/main.js');
