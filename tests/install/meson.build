# tests/install/run builds this against each kind of installation.
test('application',
  executable('app', 'app.c', dependencies: joulebound_dep, c_args: strict_warnings),
  suite: 'api',
)

test('completion', find_program('completion.sh'),
  args: [files('../../packaging/completion.sh'), joulebound_command],
  suite: 'command',
)
