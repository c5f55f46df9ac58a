// Both scripts ask yargs for the commands, flags and choices, and leave paths to the shell. yargs
// takes the form of its answer from SHELL, and offers flags for an empty word, where a path is likelier.

import type { Argv } from 'yargs';
import { keysOf } from '../config/fields.js';

const SCRIPTS = {
  bash: `_lehr() {
  local word=\${COMP_WORDS[COMP_CWORD]} offer
  COMPREPLY=()
  while IFS= read -r offer; do
    [[ $offer == "$word"* && ($offer != -* || $word == -*) ]] && COMPREPLY+=("$offer")
  done < <(SHELL=bash ZSH_NAME= lehr --get-yargs-completions "\${COMP_WORDS[@]:0:COMP_CWORD+1}" 2>/dev/null)
  return 0
}
complete -o bashdefault -o default -F _lehr lehr
`,
  zsh: `#compdef lehr
_lehr() {
  local -a offers
  offers=(\${(f)"$(SHELL=zsh lehr --get-yargs-completions "\${(@)words[1,CURRENT]}" 2>/dev/null)"})
  [[ $PREFIX == -* ]] || offers=(\${offers:#-*})
  _describe lehr offers || _files
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then _lehr "$@"; else compdef _lehr lehr; fi
`,
};

export function completionCommand(parser: Argv): Argv {
  return parser.command(
    'completion <shell>',
    'Print the script that completes commands and options',
    (command) =>
      command
        .positional('shell', { choices: keysOf(SCRIPTS), demandOption: true })
        .example('source <($0 completion bash)', 'In ~/.bashrc')
        .example('source <($0 completion zsh)', 'In ~/.zshrc, after compinit'),
    ({ shell }) => void process.stdout.write(SCRIPTS[shell]),
  );
}
