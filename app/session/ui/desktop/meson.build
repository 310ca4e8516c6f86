desktop_sources = files(
  'child.c',
  'choice.c',
  'chooser.c',
  'dialog_program.c',
  'launch.c',
  'portal.c',
  'portal_call.c',
)
