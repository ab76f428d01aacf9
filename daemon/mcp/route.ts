import type { Hono } from 'hono';
import { CapsuleError } from '../../schemas/error.ts';
import { contentBodyBytes, parseJson, readBytes } from '../http/body.ts';
import { clientOf, sendTo } from '../http/client.ts';
import { bearerOf, originOf } from '../http/credentials.ts';
import { callerFromToken } from '../services/access/sign-in.ts';
import type { Home } from '../services/home.ts';

/** MCP over streamable HTTP. Each tool calls the app's own routes with the caller's token. */
export function addMcpRoute(app: Hono, home: Home): void {
  app.all('/mcp', async (context) => {
    const token = bearerOf(context);
    if (!token) throw new CapsuleError('unauthorized', 'This needs "Authorization: Bearer av_…".');
    const { limits } = await callerFromToken(home, token);
    // There is no stream to open and no session to end.
    if (context.req.method !== 'POST') return context.body(null, 405, { Allow: 'POST' });

    const message = await parseJson(await readBytes(context, contentBodyBytes(limits)), 3);
    const api = clientOf(sendTo(app, originOf(context), { authorization: `Bearer ${token}` }));
    const { answerHttp } = await import('./transports.ts');
    return answerHttp({ api }, context.req.raw, message);
  });
}
