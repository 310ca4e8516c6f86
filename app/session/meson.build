session_sources = files(
  'headless.c',
  'lookahead.c',
  'pace.c',
  'pipeline.c',
  'player.c',
  'studier.c',
)
subdir('ui/desktop')
ui_sources = desktop_sources + files(
  'ui/app.c',
  'ui/builder.c',
  'ui/dialog.c',
  'ui/editor.c',
  'ui/input.c',
  'ui/kit_panel.c',
  'ui/light_panel.c',
  'ui/look_panel.c',
  'ui/material_panel.c',
  'ui/motion_panel.c',
  'ui/overlay.c',
  'ui/override.c',
  'ui/panel.c',
  'ui/screen.c',
  'ui/toasts.c',
  'ui/widgets.cpp',
  'ui/window.c',
)
cli_sources = files('cli/arguments.c', 'cli/face_options.c', 'cli/terminal.c')
gnomon_sources = files('cli/main.c', 'cli/options.c')
