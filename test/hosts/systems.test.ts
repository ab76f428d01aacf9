import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Disk } from '../../daemon/vault/disk.ts';
import { BIN, cliFor, run } from '../support/cli.ts';
import { tempFolder, writeTree } from '../support/folders.ts';

const preload = (code) => join(tempFolder({ 'preload.cjs': code }), 'preload.cjs');

test('saved bytecode is used only by the release of Node that wrote it', async () => {
  const startAs = async (version) => {
    const spy = preload(`
      Object.defineProperty(process, 'version', { value: '${version}' });
      const fs = require('fs'), read = fs.readFileSync;
      fs.readFileSync = (path, ...rest) => {
        if (String(path).endsWith('.bytecode')) console.error('bytecode');
        return read(path, ...rest);
      };`);
    return run(process.execPath, ['-r', spy, BIN, '--version']);
  };
  expect(await startAs(process.version)).toMatchObject({ status: 0, stderr: 'bytecode\n' });
  expect(await startAs(`${process.version}1`)).toMatchObject({ status: 0, stderr: '' });
});

test('saving and restoring work where, as on Windows, only a file open for writing can be synced', async () => {
  const windows = preload(`
    const fs = require('fs'), { openSync, fsync } = fs, flags = new Map();
    fs.openSync = (path, flag, mode) => {
      const descriptor = openSync(path, flag, mode);
      flags.set(descriptor, flag);
      return descriptor;
    };
    const refusal = Object.assign(new Error('EPERM'), { code: 'EPERM', syscall: 'fsync' });
    fs.fsync = (descriptor, done) =>
      flags.get(descriptor) === 'r' ? done(refusal) : fsync(descriptor, done);`);
  const soul = '# Tern\n\nI keep the tide tables.\n';
  const workspace = tempFolder({ 'SOUL.md': soul });
  const capsule = cliFor(tempFolder(), { env: { NODE_OPTIONS: `--require ${windows}` } });
  await capsule.json('snapshot', workspace, '--agent', 'tern', '--yes');
  writeTree(workspace, { 'SOUL.md': 'Overwritten.\n' });
  await capsule.json('restore', 'tern', '--to', workspace, '--force');
  expect(fs.readFileSync(join(workspace, 'SOUL.md'), 'utf8')).toBe(soul);
});

test('a file that cannot be synced by a reader is synced by a writer, and a failing disk is reported', async () => {
  const folder = tempFolder({ file: 'text' });
  const opened = [];
  const refusing = (code) =>
    new Disk({
      ...fs,
      openSync: (path, flag) => opened.push(flag) && fs.openSync(path, flag),
      fsync: (_, done) => done(opened.at(-1) === 'r' ? Object.assign(new Error(), { code }) : null),
    });
  await refusing('EPERM').syncFolder(join(folder, 'file'));
  expect(opened).toEqual(['r', 'r+']);
  await expect(refusing('EIO').syncFolder(folder)).rejects.toMatchObject({ code: 'EIO' });
});
