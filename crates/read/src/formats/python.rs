//! The archive in which the Python package hands spikes over. Ids and trials are listed once,
//! and each spike has its places in those lists.

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::{Clock, Format, UnitChoice};

use crate::containers::tree::Node;
use crate::gather::ids::Ids;
use crate::gather::import::Import;

const TIMES: &str = "firstsight_times_s";
const OBSERVED: [&str; 2] = ["observed_starts_s", "observed_ends_s"];

pub fn is_archive(root: &Node) -> bool {
    root.get(TIMES).is_some()
}

pub fn read(root: &Node, import: &mut Import) -> Result<()> {
    let unfit = || Error::new("the archive's arrays do not fit each other", "Save it again");
    import.reading.format = Format::Python;
    import.reading.name_arrays("time_s", "neuron");
    // Plain numbers are seconds only until the user says otherwise.
    let is_given = import.options.time_unit.is_some() || import.options.sample_rate_hz.is_some();
    let is_assumed = is_given && root.get("has_unit").is_none();
    import.choose_clock(Ok(UnitChoice {
        is_assumed,
        ..UnitChoice::of_format("Python", Clock::SECONDS)
    }))?;
    let times = root.array(TIMES)?;
    import.spikes.check_room(times.len())?;
    let list = |name: &str| root.array(name)?.values();
    let listed = |name: &str, ids: &mut Ids| -> Result<Vec<u32>> {
        list(name)?.cells().map(|id| ids.of(id)).collect()
    };
    let (times, places, neurons) =
        (times.values()?, list("neuron_places")?, listed("neurons", &mut import.spikes.ids)?);
    let trials = match root.get("trials").filter(|_| !import.options.has_no_trials()) {
        Some(_) => Some((list("trial_places")?, listed("trials", &mut import.spikes.trials)?)),
        None => None,
    };
    if trials.iter().map(|it| &it.0).chain([&places]).any(|it| it.len() != times.len()) {
        return Err(unfit());
    }
    import.spikes.has_own_clocks = root.get("has_own_clocks").is_some();
    for (at, time) in times.cells().enumerate() {
        if time.is_padding() {
            import.padding += 1;
            continue;
        }
        if let Some((places, trials)) = &trials {
            import.spikes.trial =
                *places.index(at).and_then(|it| trials.get(it)).ok_or_else(unfit)?;
        }
        let neuron = *places.index(at).and_then(|it| neurons.get(it)).ok_or_else(unfit)?;
        let ids = &import.spikes.ids;
        import.reading.offer_sample(|| vec![time.to_string(), excerpt(ids.bare(neuron as usize))]);
        import.add(time, neuron)?;
    }
    if root.get("qualities").is_some() {
        for (&neuron, quality) in neurons.iter().zip(list("qualities")?.cells()) {
            import.spikes.mark(neuron, &quality.to_string());
        }
    }
    read_observed(root, import)
}

/// The columns of a table that came with the time in which it was observed.
pub fn without_observed(root: &Node) -> Option<Node> {
    let mut fields = root.get(OBSERVED[0]).filter(|_| !is_archive(root)).and(root.fields().ok())?;
    fields.retain(|field| !OBSERVED.contains(&field.0.as_str()));
    Some(Node::record(fields))
}

pub fn read_observed(root: &Node, import: &mut Import) -> Result<()> {
    if root.get(OBSERVED[0]).is_some() {
        let (starts, ends) =
            (root.array(OBSERVED[0])?.values()?, root.array(OBSERVED[1])?.values()?);
        let spans =
            starts.cells().zip(ends.cells()).filter_map(|(start, end)| import.span_ns(start, end));
        import.spikes.observed_ns = spans.collect();
    }
    Ok(())
}
