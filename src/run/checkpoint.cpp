#include "run/checkpoint.hpp"

#include <bit>
#include <utility>

#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "run/execution.hpp"

namespace anisofwi {
namespace {

namespace fs = std::filesystem;

/// Of the names and meanings of the arrays. docs/formats.md gives the layout.
constexpr int checkpoint_version = 2;

/// FNV-1a over words, summed over arrays so that their order does not count.
class Checksum {
 public:
  void add(std::string_view name, std::span<const double> values) {
    std::uint64_t hash = 0xCBF29CE484222325U;
    const auto mix = [&](std::uint64_t word) { hash = std::rotl((hash ^ word) * 0x100000001B3U, 29); };
    for (const char letter : name) mix(static_cast<unsigned char>(letter));
    for (const double value : values) mix(std::bit_cast<std::uint64_t>(value));
    sum_ += hash;
  }

  /// As many bits as a double holds.
  [[nodiscard]] double value() const { return static_cast<double>((sum_ ^ (sum_ >> 32U)) & 0xFFFFFFFFFFFFFU); }

 private:
  std::uint64_t sum_ = 0;
};

struct Stored {
  bool finished = false;
  std::string keys;
  SavedArrays inputs;
  SavedArrays state;
};

/// Version 1 had one loop over stages in time and another in frequency. There, FWI ran a whole inversion of one stage
/// at each frequency, whose model is now the stage's and whose history is the visit's.
SavedArrays from_version_1(SavedArrays state) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> renamed = {
      {{"1.fwi.", "1.stages."},
       {"1.frequency.", "1.stages."},
       {"3.fwi.model.", "1.stages.model."},
       {"3.fwi.stage0.", "3.legs.visit."},
       {"3.fwi.", "3.legs.unused."},
       {"4.legs.", "3.legs."},
       {"5.", "4."}}};
  for (const auto& [from, to] : renamed) {
    for (auto old = state.lower_bound(std::string(from)); old != state.end() && old->first.starts_with(from);
         old = state.erase(old))
      state[std::string(to) + old->first.substr(from.size())] = std::move(old->second);
  }
  return state;
}

Stored read_stored(const fs::path& file) {
  const hdf5::Group root = hdf5::Group::open_file(file);
  const std::optional<double> version = root.attribute("checkpoint_version");
  if (!version) refuse("{}: it is no checkpoint", file.string());
  if (*version != 1 && *version != checkpoint_version) {
    refuse("{}: its checkpoint_version is {:g}, and this release reads up to {}; use a newer anisofwi", file.string(),
           *version, checkpoint_version);
  }
  Stored stored{root.attribute("finished") == 1.0, root.read_text("job"), {}, {}};
  Checksum checksum;
  checksum.add(stored.keys, {});
  for (const auto& [name, arrays] : {std::pair("inputs", &stored.inputs), std::pair("state", &stored.state)}) {
    const hdf5::Group group = root.group(name);
    for (const std::string& member : group.members())
      checksum.add(member, (*arrays)[member] = group.read_doubles(member));
  }
  if (root.attribute("checksum") != checksum.value()) refuse("{}: it is damaged", file.string());
  if (*version == 1) stored.state = from_version_1(std::move(stored.state));
  return stored;
}

Stored read_checkpoint(const fs::path& file) {
  try {
    return read_stored(file);
  } catch (const InputError& error) {
    refuse("{}; to start anew, use --overwrite without --resume", error.what());
  }
}

/// What a killed run was writing. The caller holds the folder's lock.
void remove_partial_files(const fs::path& folder) {
  const std::array own = {checkpoint_name, "model.h5", perturbation_name, wavelet_name, "summary.json", "report.html"};
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const fs::path& file = entry.path();
    if (file.extension() == ".partial" && std::ranges::count(own, file.stem().stem().string()) > 0)
      fs::remove(file, ignored);
  }
}

/// Gives every process the root's arrays.
void share_arrays(SavedArrays& arrays, Communicator& communicator) {
  const auto share = [&](std::vector<double>& values) {
    auto size = static_cast<double>(values.size());
    communicator.sum({&size, 1});
    values.resize(static_cast<std::size_t>(size));
    communicator.sum(values);
  };
  std::vector<double> letters;
  for (const auto& [name, values] : arrays) {
    letters.insert(letters.end(), name.begin(), name.end());
    letters.push_back('\n');
  }
  share(letters);
  const std::string names(letters.begin(), letters.end());
  for (const std::string_view name : split(names, '\n')) {
    if (!name.empty()) share(arrays[std::string(name)]);
  }
}

}  // namespace

Checkpoint::Checkpoint(const fs::path& result, const Options& options, const JobSpec& job, const Plan& plan,
                       Communicator& communicator, Progress& progress)
    : file_(result.parent_path() / checkpoint_name) {
  SavedArrays saved;
  Journal::Writer writer;
  if (communicator.is_root()) {
    identity_.emplace(job, plan);
    saved = open(result, options, progress);
    writer = [this](const auto& state) { write(false, state); };
  }
  double finished = was_finished_ ? 1.0 : 0.0;
  communicator.sum({&finished, 1});
  was_finished_ = finished > 0.0;
  share_arrays(saved, communicator);
  journal_ = Journal(plan.model, std::move(saved), std::move(writer));
}

SavedArrays Checkpoint::open(const fs::path& result, const Options& options, Progress& progress) {
  Stored stored;
  const bool is_there = (options.resume || !options.overwrite) && exists(file_);
  if (is_there) stored = read_checkpoint(file_);
  if (!options.resume && !stored.state.empty()) {
    refuse("{} holds a run that has not finished; add --resume to go on with it, or --overwrite to start anew",
           file_.string());
  }
  if (options.resume && is_there) {
    const std::string change = identity_.value().change_from(stored.keys, stored.inputs);
    if (!change.empty()) {
      refuse("{}: the job has changed since this checkpoint: {}. Undo that to resume, or start anew with another --out",
             file_.string(), change);
    }
    was_finished_ = stored.finished && exists(result);
    if (was_finished_) return {};
  }
  remove_partial_files(result.parent_path());
  if (options.resume) {
    progress.note(stored.state.empty() ? "there is no iteration to resume from, so the run starts anew"
                                       : "resuming from " + file_.string());
  }
  if (!options.resume || !is_there || stored.finished) write(false, [](const ArraySink& /*sink*/) {});
  return std::move(stored.state);
}

void Checkpoint::write(bool finished, const std::function<void(const ArraySink&)>& state) const {
  PendingFile pending(file_);
  hdf5::Group root = hdf5::Group::create_file(pending.path(), file_);
  root.set_attribute("checkpoint_version", checkpoint_version);
  root.set_attribute("finished", finished ? 1.0 : 0.0);
  const std::string keys = identity_.value().keys();
  root.write_text("job", keys);
  Checksum checksum;
  checksum.add(keys, {});
  const auto write_group = [&](const std::string& name, const std::function<void(const ArraySink&)>& deliver) {
    const hdf5::Group group = root.create_group(name);
    deliver([&](const std::string& member, std::span<const double> values) {
      group.write(member, {values.size()}, values);
      checksum.add(member, values);
    });
  };
  write_group("inputs", [&](const ArraySink& sink) {
    for (const auto& [name, prints] : identity_.value().fingerprints()) sink(name, prints);
  });
  write_group("state", state);
  root.set_attribute("checksum", checksum.value());
  root.close();
  pending.commit();
}

void Checkpoint::finish() const {
  if (identity_) write(true, [](const ArraySink& /*sink*/) {});
}

}  // namespace anisofwi
