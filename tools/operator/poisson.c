/* The poisson command of gnomon-operator: solves Laplace's equation in a picture, or saves the domain's
 * kernel. */
#include "command.h"
#include "core/clock.h"
#include "io/image_file.h"
#include "io/map/map_file.h"
#include "io/path.h"
#include "operator/poisson/kernel_file.h"
#include "operator/poisson/solve.h"

bool check_poisson(const command *asked, gn_error *error) {
    const char *output = asked->output ? asked->output : "";
    bool saves_kernel = gn_path_ends_with(output, GN_KERNEL_ENDING);
    if (asked->input_count != (saves_kernel ? 1 : 2))
        return gn_fail(
            error,
            "poisson takes a DOMAIN and a BOUNDARY, or a DOMAIN alone with -o KERNEL" GN_KERNEL_ENDING);
    if (!saves_kernel && !gn_path_ends_with(output, ".exr") && !gn_is_image_name(output))
        return gn_fail(error, "say where to write with -o FILE.exr, or .png");
    if (asked->known && !asked->inverse)
        return gn_fail(error, "--known needs --inverse");
    if (asked->walks && (asked->inverse || saves_kernel))
        return gn_fail(error, "--walks makes no kernel, so it cannot save or invert one");
    if (asked->inverse && saves_kernel)
        return gn_fail(error, "--inverse takes a DOMAIN and a solution, and writes a picture");
    return !(asked->gaussians || asked->steps) || !(asked->walks || gn_is_kernel_file(asked->inputs[0])) ||
           gn_fail(error, "--gaussians and --steps are for a kernel that is still to be fitted");
}

static bool read_same_size(const char *path, const gn_domain *domain, gn_map *picture, gn_error *error) {
    return gn_values_read(path, GN_MAX_DOMAIN_SIDE, picture, error) &&
           ((picture->width == domain->width && picture->height == domain->height) ||
            gn_fail(error, "%s: it is %d x %d, and must have the domain's size, %d x %d", path,
                    picture->width, picture->height, domain->width, domain->height));
}

static bool find_kernel(const command *asked, gn_terminal *terminal, gn_poisson_kernel *kernel,
                        gn_error *error) {
    gn_terminal_stage fitting = {.terminal = terminal, .name = "fitting the kernel"};
    return asked->walks || kernel->gaussians.parts ||
           gn_poisson_kernel_find(kernel, asked->gaussians ? asked->gaussians : GN_DEFAULT_POISSON_GAUSSIANS,
                                  asked->steps ? asked->steps : GN_DEFAULT_POISSON_STEPS,
                                  gn_terminal_stage_progress(&fitting), error) ||
           gn_fail_in(error, asked->inputs[0]);
}

static bool solve(const command *asked, gn_terminal *terminal, const gn_poisson_kernel *kernel,
                  const gn_map *known, const gn_map *values, gn_error *error) {
    gn_terminal_stage walking = {.terminal = terminal, .name = "walking"};
    double start_s = gn_now_s();
    if (!(asked->walks     ? gn_poisson_solve_by_walks(&kernel->domain, asked->walks, values,
                                                       gn_terminal_stage_progress(&walking), error)
          : asked->inverse ? gn_poisson_invert(kernel, asked->known ? known : NULL, values, error)
                           : gn_poisson_solve(kernel, values, error)))
        return gn_fail_in(error, asked->known ? asked->known : asked->inputs[1]);
    gn_tell(gn_terminal_listener(terminal), "solved in %.1f ms", 1e3 * (gn_now_s() - start_s));
    return gn_values_write(asked->output, values, error);
}

bool run_poisson(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_poisson_kernel kernel = {0};
    gn_map values = {0}, known = {0};
    const char *source = asked->inputs[0];
    bool solves = asked->input_count == 2,
         ok = (gn_is_kernel_file(source) ? gn_poisson_kernel_read(source, &kernel, error)
                                         : gn_domain_read(source, &kernel.domain, error)) &&
              (!solves || read_same_size(asked->inputs[1], &kernel.domain, &values, error)) &&
              (!asked->known || read_same_size(asked->known, &kernel.domain, &known, error)) &&
              find_kernel(asked, terminal, &kernel, error) &&
              (solves ? solve(asked, terminal, &kernel, &known, &values, error)
                      : gn_poisson_kernel_write(asked->output, &kernel, error));
    gn_map_free(&values);
    gn_map_free(&known);
    gn_poisson_kernel_free(&kernel);
    return ok;
}
