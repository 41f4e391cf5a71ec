// Loaded before Larmor, in every thread. Notes what each sync puts on disk, among what Larmor renames and says.
const fs = require('node:fs');
const { Socket } = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');

/** A slow disk, so that whatever does not wait for a sync overtakes it. */
const SYNC_MS = 50;

const note = (event) => fs.appendFileSync(process.env.LARMOR_TEST_SYNC_RECORD, `${JSON.stringify(event)}\n`);
const inodeOf = (path) => fs.lstatSync(path, { throwIfNoEntry: false })?.ino;

/** A sync is sure to cover only what was there when it began. */
function stateOf(path, descriptor) {
  const stats = fs.fstatSync(descriptor);
  if (inodeOf(`${path}${stats.isDirectory() ? '/.' : ''}`) !== stats.ino) return {};
  if (!stats.isDirectory()) return { synced: stats.ino, content: fs.readFileSync(path, 'latin1') };
  const names = fs.readdirSync(path).map((name) => [name, inodeOf(`${path}/${name}`)]);
  return { synced: stats.ino, names: Object.fromEntries(names) };
}

const { open, rename } = fs.promises;
fs.promises.open = async (path, ...rest) => {
  const file = await open(path, ...rest);
  for (const method of ['sync', 'datasync']) {
    const sync = file[method].bind(file);
    file[method] = async () => {
      const [began, state] = [Number(process.hrtime.bigint()), stateOf(path, file.fd)];
      await Promise.all([sync(), sleep(SYNC_MS)]);
      note({ began, ...state });
    };
  }
  return file;
};
fs.promises.rename = (from, to) => {
  if (fs.lstatSync(from, { throwIfNoEntry: false })?.isFile())
    note({ renaming: inodeOf(from), to, content: fs.readFileSync(from, 'latin1') });
  return rename(from, to);
};

const { write } = Socket.prototype;
Socket.prototype.write = function (data, ...rest) {
  if (this.localPort)
    note({ said: Buffer.from(data).toString('latin1'), from: this.localPort, to: this.remotePort });
  return write.call(this, data, ...rest);
};
