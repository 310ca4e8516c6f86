# The programs that benchmark and evaluate build and run.
measures = []
foreach name, needs : {
  'filter': [],
  'fluorescence': [],
  'frames': [pipeline_dep, declare_dependency(link_with: cli)],
  'gloss': [support_dep, bench_dep],
  'rays': [declare_dependency(link_args: '-Wl,--wrap=rtcIntersect16')],
  'relight': [pipeline_dep],
  'tracker': [],
  'transfer': [],
}
  measures += executable('measure-' + name, 'programs' / name + '.c', dependencies: [engine_dep, needs], build_by_default: false)
endforeach
alias_target('measures', gnomon, gnomon_bake, gnomon_filter, gnomon_operator, modules, preloads, studio_helpers, measures)
