# What an installation brings besides the programs.

datadir = get_option('datadir')
man_pages = []
foreach name, program : programs
  man_pages += custom_target(
    output: name + '.1',
    command: [find_program('make-man'), program, '@OUTPUT@'],
    install: true,
    install_dir: get_option('mandir') / 'man1',
  )
  install_data('completion.bash', rename: name, install_dir: datadir / 'bash-completion/completions')
endforeach
install_data('completion.zsh', rename: '_gnomon', install_dir: datadir / 'zsh' / (
  get_option('prefix') == '/usr' ? 'vendor-completions' : 'site-functions'))
install_data('gnomon.desktop', install_dir: datadir / 'applications')
install_data('gnomon.svg', install_dir: datadir / 'icons/hicolor/scalable/apps')
