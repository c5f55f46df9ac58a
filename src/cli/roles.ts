// The coordinator and a rank by themselves, for launchers that lehr does not know.

import type { Argv } from 'yargs';
import { addressesOf } from '../cluster/network.js';
import { BY_HAND } from '../job/resources.js';
import { execute, serveAsRank } from './execute.js';
import { CONFIG_OR_DIRECTORY, jobSource } from './job-source.js';
import { countOption, DIRECTORY, OUT_OPTION, RUN_OPTIONS, type Session } from './options.js';

export function coordinatorCommand(parser: Argv, session: Session): Argv {
  const ranks = countOption('ranks', 'The ranks to wait for', 1, 1_000_000);
  return parser.command(
    'coordinator <what>',
    'Run only the coordinator; start each rank with lehr rank',
    (command) =>
      command
        .positional('what', CONFIG_OR_DIRECTORY)
        .options({ ...RUN_OPTIONS, out: OUT_OPTION, ranks: { ...ranks, demandOption: true } })
        .example('$0 coordinator glass.toml --out runs/glass --ranks 16', 'Wait for 16 ranks'),
    (args) => {
      const { load, directory } = jobSource(args);
      return execute(load, directory, args, session, { byHand: true });
    },
  );
}

export function rankCommand(parser: Argv, session: Session): Argv {
  return parser.command(
    'rank <dir>',
    'Run one rank, for the coordinator of a run directory',
    (command) =>
      command
        .positional('dir', DIRECTORY)
        .options({
          rank: countOption('rank', 'Its number [default: in order of arrival]', 0, 999_999),
          'local-rank': countOption(
            'local-rank',
            'Its number on its host, which picks the GPU',
            0,
            4095,
          ),
          interface: RUN_OPTIONS.interface,
          wait: RUN_OPTIONS.wait,
        })
        .example('$0 rank runs/glass --interface ib0', 'Join over InfiniBand'),
    ({ dir: root, rank, 'local-rank': localRank, interface: network, wait }) =>
      serveAsRank(
        { root, launch: BY_HAND, rank, localRank, addresses: addressesOf(network), wait },
        session,
      ),
  );
}
