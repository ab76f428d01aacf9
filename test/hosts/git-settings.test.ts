import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { persona } from '../support/capsules.ts';
import { cliFor, run, serve } from '../support/cli.ts';
import { gitUrl, workingCopy } from '../support/clone.ts';
import { testDaemon } from '../support/daemon.ts';
import { tempFolder } from '../support/folders.ts';
import { git } from '../support/git.ts';

const daemon = await testDaemon();
await daemon.api.agent();
await daemon.api.snapshot('tern');
const url = gitUrl(daemon.url(), daemon.api.token);

function withSettings(text) {
  return { GIT_CONFIG_GLOBAL: join(tempFolder({ gitconfig: text }), 'gitconfig') };
}

function script(path, body) {
  fs.mkdirSync(join(path, '..'), { recursive: true });
  fs.writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return path;
}

async function recovered(from, options) {
  const capsule = cliFor(tempFolder(), options);
  const { status, stderr } = await capsule('recover', '--from', from);
  expect(status, stderr).toBe(0);
  return (await capsule('show', 'tern')).stdout;
}

test('the hooks and settings of the current folder, and of a repository that is read, are ignored', async () => {
  const { folder } = await workingCopy(url, { clone: true });
  const marks = tempFolder();
  for (const place of ['hooks', '.git/hooks']) {
    script(join(folder, place, 'reference-transaction'), `touch ${marks}/hook`);
  }
  git(folder, 'config', `url.${marks}/elsewhere.insteadOf`, folder);
  git(folder, 'config', 'uploadpack.hideRefs', 'refs/remotes');
  expect(await recovered('.', { cwd: folder })).toContain('Tern');
  expect(fs.readdirSync(marks)).toEqual([]);
});

test("the user's signing, push options and hooks do not break a mirror, and their SSH command is used", async () => {
  const [marks, remote, hooks] = [tempFolder(), tempFolder(), tempFolder()];
  git(remote, 'init', '-q', '--bare');
  script(join(hooks, 'pre-push'), 'exit 1');
  const ssh = script(join(hooks, 'ssh'), `touch ${marks}/ssh; exec sh -c "$2"`);
  const env = withSettings(`[push]
    gpgSign = true
    pushOption = ci.skip
    recurseSubmodules = only
  [core]
    hooksPath = ${hooks}
    sshCommand = ${ssh}
  [ssh]
    variant = simple
  [safe]
    bareRepository = explicit\n`);
  const home = tempFolder({ 'tern.json': JSON.stringify(persona()) });
  const capsule = cliFor(join(home, 'home'), { env, cwd: home });
  await capsule.json('snapshot', 'tern.json', '--yes');
  const { status, stderr } = await capsule('mirror', `git@host.invalid:${remote}`);
  expect(status, stderr).toBe(0);
  expect(git(remote, 'for-each-ref')).toContain('agents/tern');
  expect(fs.readdirSync(marks)).toEqual(['ssh']);
});

test("the user's credential helper is asked, and sees their variables", async () => {
  const helper = script(join(tempFolder(), 'helper'), 'echo username=x; echo password=$GIT_TOKEN');
  const env = {
    ...withSettings(`[credential]\nhelper = ${helper}\n`),
    GIT_TOKEN: daemon.api.token,
  };
  expect(await recovered(`${daemon.url()}/git/owner.git`, { env })).toContain('Tern');
});

test("the user's settings do not reach the git that serves a clone", async () => {
  const env = withSettings('[uploadpack]\npackObjectsHook = false\nhideRefs = refs/heads\n');
  const served = await serve(tempFolder(), ['--no-site'], { env });
  await served.api.agent();
  await served.api.snapshot('tern');
  const copy = await workingCopy(gitUrl(served.url, served.token), { clone: true });
  expect(copy.read('capsules/tern.yaml')).toContain('Tern');
});

test.runIf(process.getuid?.() === 0)("another user's vault is served and read", async () => {
  expect((await run('chown', ['-R', '1000', daemon.vault])).status).toBe(0);
  const copy = await workingCopy(url, { clone: true });
  expect(copy.read('capsules/tern.yaml')).toContain('Tern');
  expect(await recovered(daemon.vault)).toContain('Tern');
});
