// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the lock or the schema.
import { ensureInstalled } from './install.mjs';

ensureInstalled();
