// Runs a gear in new Linux namespaces, where it sees its own folder and the system's programs.
import { GEAR_FOLDER, GearError } from '@larmor/gears';
import { existsSync, lstatSync, readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { requireSuccess, SYSTEM_PATH, type Launch } from './launch';
import { supervise } from './supervise';

export interface SandboxView {
  /** More folders to show, read-only. */
  shown: string[];
  /** Folders to cover, should they lie in one that is shown. */
  hidden: string[];
}

const PROGRAMS = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64'];
/** The rest of /etc may hold secrets. */
const SETTINGS =
  /^(alternatives|ld\.so\..*|passwd|group|hosts|resolv\.conf|nsswitch\.conf|localtime|os-release|mime\.types|fonts|python3.*|java.*|perl|R|fsl)$/;
const CERTIFICATES = ['/etc/ssl/certs', '/etc/ssl/openssl.cnf', '/etc/pki/tls/certs', '/etc/pki/ca-trust'];
const OWN_PROGRAMS = '/run/larmor';

export async function runInBubblewrap(
  launch: Launch,
  workspace: string,
  { shown, hidden }: SandboxView,
): Promise<void> {
  // On disk, since a tmpfs would take memory that no process is charged for.
  const temporary = join(workspace, 'tmp');
  await mkdir(temporary, { recursive: true });
  const settings = readdirSync('/etc')
    .filter((name) => SETTINGS.test(name))
    .map((name) => `/etc/${name}`);
  const visible = [...PROGRAMS, ...shown].filter(existsSync).map((path) => realpathSync(path));
  const covered = hidden
    .map((path) => realpathSync(path))
    .filter((path) => visible.some((folder) => path.startsWith(`${folder}/`)));
  const environment = { PATH: `${SYSTEM_PATH}:${OWN_PROGRAMS}`, ...launch.environment };
  const command = [
    ...['bwrap', '--unshare-all', '--die-with-parent', '--cap-drop', 'ALL', '--hostname', 'gear'],
    ...(launch.network ? ['--share-net'] : []),
    ...PROGRAMS.filter(existsSync).flatMap((path) =>
      lstatSync(path).isSymbolicLink() ? ['--symlink', readlinkSync(path), path] : ['--ro-bind', path, path],
    ),
    ...['--proc', '/proc', '--dev', '/dev', '--bind', temporary, '/dev/shm', '--bind', temporary, '/tmp'],
    ...[...settings, ...CERTIFICATES, ...shown].flatMap((path) => ['--ro-bind-try', path, path]),
    ...covered.flatMap((path) => ['--tmpfs', path, '--remount-ro', path]),
    ...['--ro-bind', process.execPath, `${OWN_PROGRAMS}/node`, '--bind', workspace, dirname(GEAR_FOLDER)],
    ...['--remount-ro', '/dev', '--remount-ro', '/', '--chdir', GEAR_FOLDER],
    ...Object.entries(environment).flatMap(([name, value]) => ['--setenv', name, value]),
    ...['/bin/bash', '-c', 'exec 3<&- 2>&1; exec /bin/bash -c "$1"', 'bash', launch.command],
  ];

  let complaint = '';
  const log = (output: Buffer): void => {
    complaint ||= output.toString('utf8', 0, 300);
    launch.log(output);
  };
  const code = await supervise(command, { cwd: '/', env: { PATH: SYSTEM_PATH } }, { ...launch, log }).catch(
    (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
      throw new GearError(
        'A gear that is added as a folder runs in bubblewrap, which is not installed here. Install it (Linux only), give the gear an image, or add it with --runner process.',
      );
    },
  );
  if (code !== 0 && complaint.startsWith('bwrap: '))
    throw new GearError(
      `The sandbox could not be made (${complaint.split('\n')[0]}). It needs user namespaces, which a container or AppArmor may forbid.`,
    );
  requireSuccess(code);
}
