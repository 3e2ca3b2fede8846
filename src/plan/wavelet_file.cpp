#include "plan/steps.hpp"

#include <cmath>

#include "core/vectors.hpp"
#include "io/files.hpp"
#include "io/records/record_file.hpp"
#include "io/survey_files.hpp"

namespace anisofwi {

Wavelet read_wavelet_file(const std::filesystem::path& file, std::optional<double> step, double record_step) {
  const FileFormat format = format_of(file);
  if (format == FileFormat::text || format == FileFormat::raw || format == FileFormat::hdf5) {
    return read_wavelet({file.string(), read_text_file(file)}, step, record_step);
  }
  const RecordFile records = open_record_file(file, {});
  TimeAxis time = records.shots.front().time;
  const std::vector<float> samples = records.read(0);
  return at_place(file.string(), [&] {
    if (records.shots.size() > 1 || records.shots.front().channels.size() > 1 || time.samples < 2 ||
        time.samples > 1'000'000) {
      refuse("a wavelet is one trace of 2 to 1,000,000 samples; save that alone");
    }
    if (!all_finite(samples)) {
      refuse("it holds NaN or infinity; mend it");
    }
    if (step && time.step > 0.0 && std::abs(*step / time.step - 1.0) > 1e-3) {
      refuse("its samples are {:g} s apart, but wavelet.dt is {:g} s; mend one of them", time.step, *step);
    }
    if (time.step == 0.0) time.step = step.value_or(record_step);
    if (!(time.step > 0.0)) refuse("it gives no sample interval; state wavelet.dt");
    return sampled_wavelet({samples.begin(), samples.end()}, time);
  });
}

}  // namespace anisofwi
