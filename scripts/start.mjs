// `npm start`: makes the checkout ready, and serves the demo in this process.
import './prepare.mjs';

// npm passes a signal only to the shell that it runs this script in, and some shells die without passing it on.
const parent = process.ppid;
const watch = setInterval(() => {
  if (process.ppid === parent) return;
  clearInterval(watch);
  process.kill(process.pid, 'SIGTERM');
}, 200).unref();

process.argv.splice(2, 0, 'serve', '--demo');
await import('../dist/cli/main.js');
