// Notes which files an app reads, so that the plan can say when the old side saw something new. Node is traced, and
// with it the library in any language, and so is Python. Other programs show only the paths in their arguments.
// The tracer for Node also stops a write into the real working tree, as by an app with an absolute `outdir`.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathWithin, realPathIfThere } from './paths';

const NODE_TRACER = String.raw`
const fs = require('fs'), programs = require('child_process'), { dirname, join, resolve, sep } = require('path');
const { existsSync, statSync } = fs;
const [root] = require('./places.json'), scratch = dirname(__dirname);
const log = fs.openSync(join(__dirname, 'reads'), 'a'), seen = new Set();
const pathOf = (given) => resolve(given instanceof URL ? require('url').fileURLToPath(given) : String(given));
const isInWorkingTree = (path) => path.startsWith(root + sep) && !(path + sep).startsWith(scratch + sep);

const note = (given) => {
  const path = pathOf(given);
  if (!seen.has(path) && seen.add(path) && (isInWorkingTree(path) || existsSync(path))) fs.writeSync(log, path + '\0');
};
const noteLookup = (given) => {
  const path = pathOf(given);
  if (isInWorkingTree(path) && !statSync(path, { throwIfNoEntry: false })?.isDirectory()) note(path);
};
const realPath = (path) => {
  const folder = dirname(path);
  return existsSync(folder) ? join(fs.realpathSync.native(folder), path.slice(folder.length)) : realPath(folder);
};
const refuseWrite = ([given]) => {
  const path = typeof given === 'string' ? realPath(resolve(given)) : '';
  // Hidden folders hold the caches of tools.
  if (!isInWorkingTree(path) || /[\\/]\.(?!pnpm)/.test(path.slice(root.length))) return;
  throw new Error('plan stopped a write to ' + path + ', which is in the real working tree. Make that path relative.');
};

const quietly = (action) => (args) => { try { action(...args); } catch {} };
const watch = (owner, names, before) => {
  for (const name of names.split(' ').flatMap((each) => [each, each + 'Sync']).filter((each) => owner[each])) {
    owner[name] = new Proxy(owner[name], { apply: (original, self, args) => (before(args), Reflect.apply(original, self, args)) });
  }
};
for (const owner of [fs, fs.promises]) {
  watch(owner, 'readFile open readdir opendir copyFile', quietly(note));
  watch(owner, 'exists access stat lstat', quietly(noteLookup));
  watch(owner, 'mkdir mkdtemp writeFile appendFile rename rm unlink', refuseWrite);
}
watch(programs, 'spawn exec execFile', quietly((program, args) => program.split(' ').concat(Array.isArray(args) ? args : []).forEach(note)));
require('module').syncBuiltinESMExports();
`;

// An editable install names the working tree by its full path, so it is pointed at the copy.
const PYTHON_TRACER = String.raw`
import importlib, json, os, sys
here = os.path.dirname(__file__)
root, stage = json.load(open(os.path.join(here, 'places.json'), encoding='utf8'))

def moved(path):
    real = os.path.realpath(path) + os.sep
    is_source = real.startswith(root + os.sep) and 'site-packages' not in real and not real.startswith(sys.base_prefix + os.sep + 'lib')
    return os.path.normpath(stage + real[len(root):]) if is_source else path

sys.path[:] = [moved(path) for path in sys.path if path != here]
for name, module in list(sys.modules.items()):
    if name.startswith('__editable__') and hasattr(module, 'MAPPING'):
        module.MAPPING.update({package: moved(path) for package, path in module.MAPPING.items()})

log = os.open(os.path.join(here, 'reads'), os.O_WRONLY | os.O_APPEND)
def note(event, args):
    if event == 'open' and isinstance(args[0], (str, os.PathLike)):
        path = os.path.abspath(args[0])
        if not path.startswith((sys.prefix + os.sep + 'lib', sys.base_prefix + os.sep + 'lib')):
            try:
                os.write(log, os.fsencode(path) + b'\0')
            except OSError:
                pass
sys.addaudithook(note)

own = sys.modules.pop('sitecustomize')
try:
    importlib.import_module('sitecustomize')
except ImportError:
    sys.modules['sitecustomize'] = own
`;

export class ReadTrace {
  constructor(
    private readonly folder: string,
    private readonly root: string,
    stage: string,
  ) {
    mkdirSync(folder);
    const files = {
      'tracer.cjs': NODE_TRACER,
      'sitecustomize.py': PYTHON_TRACER,
      'places.json': JSON.stringify([root, stage]),
      reads: '',
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  }

  /** The environment in which an app is traced. */
  public envFrom(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    return {
      ...env,
      NODE_OPTIONS: `--require ${JSON.stringify(join(this.folder, 'tracer.cjs'))} ${env.NODE_OPTIONS ?? ''}`,
      PYTHONPATH: [this.folder, env.PYTHONPATH].filter(Boolean).join(delimiter),
    };
  }

  /** The real paths of what was read, as they resolve now. A file that was sought in the working tree counts too. */
  public paths(): string[] {
    const noted = new Set(readFileSync(join(this.folder, 'reads'), 'utf8').split('\0').filter(Boolean));
    return [
      ...new Set(
        [...noted].flatMap((path) => realPathIfThere(path) ?? (pathWithin(this.root, path) === undefined ? [] : path)),
      ),
    ];
  }
}
