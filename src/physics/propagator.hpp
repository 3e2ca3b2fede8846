#pragma once

// What the time loop, the scheduler and the inversions know of a time-domain physics.

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "device/device.hpp"
#include "earth/parameterization.hpp"
#include "physics/time_grid.hpp"
#include "survey/records.hpp"
#include "survey/survey.hpp"

namespace anisofwi {

/// The records of a batch in device memory, as [shot][component][receiver][sample], in SI units.
struct DeviceRecords {
  float* data;
  int components;
  int receivers;  ///< Room for this many, a multiple of 16; traces beyond a shot's own are zero.
  int pitch;      ///< Floats from one trace to the next.

  [[nodiscard]] float* traces(int shot, int component = 0) const {
    return data + product(shot * components + component, receivers, pitch);
  }
};

/// One shot's part of a batch's records.
Record download_record(Device& device, const DeviceRecords& records, int slot, const Shot& shot);

/// The `receivers` of DeviceRecords for a survey.
inline int padded_receivers(const Survey& survey) {
  return round_up(survey.most_receivers(), 16);
}

/// What stands for the gradient of vp, each on the scale of the exact one. A physics may have the exact one alone.
enum class VelocityImage : std::uint8_t {
  exact,
  long_wavelength,  ///< The part from waves that run with each other.
  reflectivity      ///< The part from waves that run against each other: a migrated image.
};

/// Which sums an adjoint run forms. The default is a forward run alone.
struct Imaging {
  bool gradient = false;
  bool density = false;  ///< It doubles the size of a snapshot.
  bool illumination = false;
  bool anisotropy = true;  ///< Without it, a physics may leave the gradients of ε and δ at zero.
  VelocityImage velocity = VelocityImage::exact;
  bool scatters = false;  ///< The records are those of Born modelling, for the fields that it images.
};

/// Bytes that a propagator takes on its device, and on the host.
struct Footprint {
  double shared = 0.0;
  double per_shot = 0.0;
  double snapshot = 0.0;    ///< Of one shot.
  double checkpoint = 0.0;  ///< Of one shot.
  double image = 0.0;       ///< On the host.
  double host_shared = 0.0;
  double host_per_worker = 0.0;
};

/// How much of the forward run a propagator keeps, for each shot.
struct Storage {
  int snapshots = 0;
  int checkpoints = 0;
};

/// Runs a batch of shots on one device. Between `begin` and `read_records`, and between `begin_adjoint` and `image`,
/// nothing is allocated and nothing crosses to or from the host.
class Propagator {
 public:
  static constexpr int none = -1;

  virtual ~Propagator() = default;

  /// Takes shots that share a time axis, and puts the medium at rest.
  virtual void begin(std::span<const int> shots) = 0;
  /// Steps through a segment, and keeps its end in a snapshot unless that is `none`. Replays do not `record`.
  virtual void forward(int segment, int snapshot, bool record) = 0;
  virtual void save(int checkpoint) = 0;
  /// `none` restores the medium at rest.
  virtual void restore(int checkpoint) = 0;
  virtual void read_records(const DeviceRecords& records) = 0;

  /// `derivative` is ∂misfit/∂record, scaled to order 1 in each shot.
  virtual void begin_adjoint(const DeviceRecords& derivative) = 0;
  /// Correlates with the snapshot, and steps back through the segment.
  virtual void adjoint(int segment, int snapshot) = 0;
  /// The sums of one shot of the batch. `scale` undoes the scaling of its derivative. Images of shots add up.
  [[nodiscard]] virtual std::vector<double> image(int shot, double scale) = 0;

  /// The next two are for a physics that has Born modelling. This gives the change of the model's fields, before the
  /// first `begin`. It must outlive the propagator.
  virtual void set_change(const Fields& /*change*/) { throw std::logic_error("this physics has no Born modelling"); }
  /// As `forward`, but it also steps the wave that the change scatters, and records that one. The change acts at the
  /// snapshots alone, which makes this the exact transpose of the imaging.
  virtual void scatter(int /*segment*/, int /*snapshot*/) {}
};

struct Sensitivity {
  Gradient gradient;
  Field illumination;  ///< Empty unless it was asked for.
};

/// A wave equation, discretised for one model and survey. Threads share it, and each makes its own propagator.
class TimePhysics {
 public:
  virtual ~TimePhysics() = default;

  [[nodiscard]] virtual const TimeGrid& time() const = 0;
  /// Per axis, absorbing layers included.
  [[nodiscard]] virtual std::vector<int> nodes() const = 0;
  /// Nodes times steps in a forward run of the shot, less those that it skips.
  [[nodiscard]] virtual double node_updates(int shot) const = 0;
  /// A few words on the scheme, such as "order 8".
  [[nodiscard]] virtual std::string describe() const = 0;
  /// Of the whole grid, in a forward step.
  [[nodiscard]] virtual int transforms_per_step() const { return 0; }
  [[nodiscard]] virtual Footprint footprint(const Imaging& imaging) const = 0;
  [[nodiscard]] virtual std::unique_ptr<Propagator> make_propagator(Device& device, int batch, const Imaging& imaging,
                                                                    const Storage& storage) const = 0;
  /// Turns a sum of images into the gradient on the user's grid.
  [[nodiscard]] virtual Sensitivity sensitivity(const std::vector<double>& image, const Imaging& imaging) const = 0;
};

/// The model must outlive the result.
using PhysicsFactory = std::function<std::unique_ptr<TimePhysics>(const Model&)>;

/// Called after each segment, forward or back.
using Tick = std::function<void()>;

/// Runs a batch forward through all segments, recording.
void run_forward(Propagator& propagator, int segments, const Tick& tick = [] {});

/// Likewise, recording the scattered wave. It needs one snapshot.
void run_scattered(Propagator& propagator, int segments, const Tick& tick);

/// Runs a batch forward, calls `turn` to read its records and begin the adjoint, and runs that back to the start.
///
/// If there are fewer snapshots than segments, the run is cut into windows of that many segments. Each is replayed from
/// a checkpoint when the adjoint reaches it, on Griewank's binomial schedule. The result is the same to the last bit.
/// With `scatters`, the records are those of the scattered wave.
void run_forward_and_back(
    Propagator& propagator, int segments, const Storage& storage, const std::function<void()>& turn,
    const Tick& tick = [] {}, bool scatters = false);

/// The forward work of `run_forward_and_back`, in forward runs, at most: 1 if nothing is replayed.
double forward_runs(int segments, const Storage& storage);

/// The storage with the least replay within `bytes` for one shot, or nothing if replay would dominate the run.
std::optional<Storage> plan_storage(int segments, const Footprint& footprint, double bytes);

}  // namespace anisofwi
