// What only catalogues of earthquakes need.

#include "earthquakes.hpp"

#include <ostream>

#include <stipple/io/write_catalogs.hpp>

#include "inputs.hpp"
#include "outputs.hpp"

namespace program {

void export_declustered(const arguments& given, const st::any_process& model,
                        const st::event_file& file) {
  if (!given.declustered.empty())
    from_options([&] { model.check_supports(st::operation::parents); });
  write_output(given, given.declustered, [&](std::ostream& out) {
    st::write_declustered(out, model, file.data, file.axis, given.seed);
  });
}

void catalog(const arguments& given) {
  console out{given};
  const st::event_file file = read_silently(given);
  // The times play no part, so only the warnings about rows are of use.
  out.warn(file.notes);
  st::describe(out, st::summarise_catalog(file.data));
  out.finish();
}

}  // namespace program
