// One benchmark, with the heap settings of the `sparring` command. It is forked with a name and its options.
import '../apps/cli/bin/heap.mjs';
import { BENCHMARKS } from './benchmarks';

const [name = '', options = '{}'] = process.argv.slice(2);
const benchmark = await BENCHMARKS[name]?.();
process.send?.(await benchmark?.run(JSON.parse(options)), () => process.exit());
