# The libraries that serve one program each. The programs themselves are defined at the top, so that they are built there.

tools_dep = declare_dependency(dependencies: engine_dep, include_directories: '.')

# Open CASCADE has no pkg-config file.
print_needs = [tools_dep, dependency('cairo', include_type: 'system'), declare_dependency(
  include_directories: include_directories(get_option('opencascade_headers'), is_system: true),
)]
foreach module : ['TKernel', 'TKMath', 'TKG3d', 'TKBRep', 'TKTopAlgo', 'TKPrim', 'TKBO', 'TKMesh']
  print_needs += cc.find_library(module)
endforeach

print = static_library(
  'gnomon-print',
  files(
    'kit/guide/drawing.c',
    'kit/guide/edges.c',
    'kit/guide/guide.c',
    'kit/guide/settings.c',
    'kit/guide/shapes.c',
    'kit/guide/steps.c',
    'kit/guide/text.c',
    'kit/print/export.c',
    'kit/print/keys.c',
    'kit/print/net.c',
    'kit/print/page.c',
    'kit/print/pdf.c',
    'kit/print/partition_parts.c',
    'kit/print/parts.c',
    'kit/print/sheet.c',
    'kit/print/solid.cpp',
    'kit/print/stand.c',
    'kit/print/voxel_parts.c',
  ),
  dependencies: print_needs,
)
print_dep = declare_dependency(link_with: print, dependencies: print_needs)

poisson = static_library(
  'gnomon-poisson',
  files(
    'operator/poisson/domain.c',
    'operator/poisson/inverse.c',
    'operator/poisson/kernel.c',
    'operator/poisson/kernel_file.c',
    'operator/poisson/solve.c',
  ),
  dependencies: tools_dep,
)
poisson_dep = declare_dependency(link_with: poisson, dependencies: tools_dep)

sparse = static_library(
  'gnomon-sparse',
  files(
    'env/sparse/atom.c',
    'env/sparse/baselines.c',
    'env/sparse/correlator.c',
    'env/sparse/dictionary.c',
    'env/sparse/learn.c',
    'env/sparse/pursuit.c',
    'env/sparse/refine.c',
  ),
  dependencies: tools_dep,
)
sparse_dep = declare_dependency(link_with: sparse, dependencies: tools_dep)
