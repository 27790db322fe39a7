// A plugin whose middleware requires a bearer token for every file under /private/.
import { createHash, timingSafeEqual } from 'node:crypto';
import { definePlugin } from 'gravure';

const digest = (text) => createHash('sha256').update(text).digest();

export default definePlugin({
  name: 'private',
  version: '1',
  defaults: { token: '' },
  routes(app, { token }) {
    app.use('/private/*', async (context, next) => {
      const given = context.req.header('authorization') ?? '';
      if (!token || !timingSafeEqual(digest(given), digest(`Bearer ${token}`))) {
        return context.text('Unauthorized\n', 401, { 'WWW-Authenticate': 'Bearer', 'Cache-Control': 'no-store' });
      }
      await next();
      // Without this header, a shared cache could serve the image to a client that has no token.
      context.header('Cache-Control', 'private, no-cache');
    });
  },
});
