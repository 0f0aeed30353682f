// The scripted server's port, in a process of its own: killing it cuts every connection and refuses new ones.
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';

const { port, target } = JSON.parse(process.argv[2]);
process.on('disconnect', () => process.exit());
createServer({ noDelay: true }, (client) => {
  pipeline(client, connect({ port: target, host: '127.0.0.1', noDelay: true }), client, () => {});
}).listen(port, '127.0.0.1', () => process.send('ready'));
