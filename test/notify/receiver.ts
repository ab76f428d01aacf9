import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { vi } from 'vitest';
import { onCleanup } from '../support/folders.ts';

export const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

/** A web server on loopback that keeps what it is sent. `respond` may be replaced. */
export async function testReceiver(respond = (response) => response.end()) {
  const receiver = {
    requests: [],
    respond,
    async request(number) {
      await eventually(() => {
        if (receiver.requests.length < number) throw new Error(`Request ${number} has not come.`);
      });
      return receiver.requests[number - 1];
    },
    events: () => receiver.requests.flatMap(({ body }) => JSON.parse(body).data.events),
  };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    receiver.requests.push({ path: request.url, headers: request.headers, body });
    receiver.respond(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close().closeAllConnections());
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}` });
}

export const RULE = 'Never share the harbour codes.';

export function soul(...rules) {
  const lines = ['Never guess a tide.', ...rules].map((rule) => `- ${rule}`);
  return `# Tern\n\nA careful pilot of small boats.\n\n## Boundaries\n\n${lines.join('\n')}\n`;
}
