//! From the spikes that were met to a [`Recording`].

use firstsight_base::error::{Error, Result};
use firstsight_base::recording::{Format, Recording, natural_order, playing_span_ns};

use super::import::Import;
use super::spikes::sort_by_time;
use super::{choice, conditions, doubts, gaps, notes, trials};
use crate::containers::limits;
use crate::containers::sheet::KIND as SPREADSHEET;
use crate::values::names::Name;

pub fn finish(import: &mut Import) -> Result<Recording> {
    let of_times = import.times.doubts();
    let is_explained = !of_times.is_empty() || import.options.has_no_trials();
    import.warn_of_all(of_times);
    if import.padding > 0 {
        import.warn(format!("{} times are NaN, and are left out as padding.", import.padding));
    }
    if import.left_out > 0 && import.spikes.kept.is_empty() {
        return Err(Error::new(
            "every spike is in cluster 0, which holds the unsorted ones",
            "Give --keep-noise to read them",
        ));
    }
    if import.left_out > 0 {
        import.warn(format!("Cluster 0 holds the unsorted spikes, and its {} are left out. --keep-noise keeps them.", import.left_out));
    }
    if import.zeros > 0 {
        import.warn(format!(
            "{} zeros fill up short trains, and are left out as padding.",
            import.zeros
        ));
    }
    if import.blank_bins > 0 {
        import.warn(format!(
            "{} bins are empty or NaN, and are read as holding no spike.",
            import.blank_bins
        ));
    }
    import.warn_of_all(import.times.coarseness().filter(|_| !import.spikes.is_binned));
    import.spikes.check_not_empty()?;
    let invalid_ns = gaps::leave_out_invalid(import);
    import.spikes.check_not_empty()?;
    if import.spikes.trials.count() == 0 && !is_explained {
        import.warn_of_all(doubts::restarts(&import.spikes.kept, import.spikes.ids.count()));
    }
    sort_by_time(&mut import.spikes.kept);
    if let Some(unit) = import.reading.unit.as_ref().filter(|_| !import.spikes.is_binned) {
        import.warn_of_all(doubts::placeholders(&import.spikes.kept, unit.clock));
    }
    let is_told = import.options.time_unit.is_some() || import.options.sample_rate_hz.is_some();
    if import.reading.format == Format::Nwb && !is_told {
        import.warn_of_all(doubts::not_seconds(&import.spikes.kept, import.spikes.ids.count()));
    }
    // The trials and the names are those of all neurons, so that leaving some out moves nothing.
    let mut coverage = trials::arrange(import)?;
    let (wanted, trial_names) =
        (import.options.label_column.as_deref(), import.spikes.trials.names());
    conditions::settle(&import.conditions, wanted, &trial_names, &coverage, &mut import.reading)?;
    let all_names = import.spikes.ids.names();
    choice::choose(import, &all_names)?;
    let names = renumber(import, all_names);
    if !import.spikes.is_binned {
        import.warn_of_all(doubts::repeats(&import.spikes.kept));
    }
    import.warn_of_all(doubts::lookalikes(&names).into_iter().chain(doubts::strays(&names)));
    if coverage.trials.is_empty() {
        let kept = &import.spikes.kept;
        let playing_ns = playing_span_ns(kept[0].time_ns, kept[kept.len() - 1].time_ns);
        coverage.observed_ns = gaps::observed(import, playing_ns.clone(), &invalid_ns);
        coverage = notes::coverage(import, playing_ns, &names)?.unwrap_or(coverage);
    }

    let kept = std::mem::take(&mut import.spikes.kept);
    let inputs = limits::collect(kept.iter().map(|spike| spike.neuron))?;
    // Collecting from the vector itself reuses its memory.
    let mut times_ns: Vec<i64> = kept.into_iter().map(|spike| spike.time_ns).collect();
    times_ns.shrink_to_fit();
    let reading = std::mem::take(&mut import.reading);
    let mut recording =
        Recording { times_ns, inputs, names, coverage, warnings: Vec::new(), reading };
    let rate_hz = recording.total_rate_hz() / recording.names.len() as f64;
    let is_doubted = import.warnings.iter().any(|it| it.starts_with(doubts::NOT_SECONDS));
    import.warn_of_all(doubts::too_long(recording.observed_s(), rate_hz).filter(|_| !is_doubted));
    if recording.reading.container == Some(SPREADSHEET)
        && !is_told
        && recording.times_ns.len() >= 50
    {
        import.warn_of_all(doubts::too_fast(rate_hz));
    }
    recording.warnings = std::mem::take(&mut import.warnings);
    Ok(recording)
}

/// Numbers the neurons that have a spike in the natural order of their names, and gives those.
fn renumber(import: &mut Import, mut names: Vec<String>) -> Vec<String> {
    let counts = import.spikes.counts();
    let mut order: Vec<usize> = (0..names.len()).filter(|&neuron| counts[neuron] > 0).collect();
    order.sort_by(|&one, &other| natural_order(&names[one], &names[other]));
    let is_channel = |column: &usize| {
        Name::new(&import.reading.columns[*column]).has("channel chan ch electrode tetrode")
    };
    let shown = import
        .reading
        .population_columns
        .iter()
        .filter(|&&column| column < import.reading.columns.len());
    let are_by_channel = import.spikes.ids.needed().len() > 1 && shown.clone().any(is_channel);
    let bare: Vec<&str> = order.iter().map(|&neuron| import.spikes.ids.bare(neuron)).collect();
    import.warn_of_all(doubts::unsorted(&bare, are_by_channel));

    let mut input_of = vec![0; names.len()];
    order.iter().zip(0..).for_each(|(&neuron, input)| input_of[neuron] = input);
    let kept = &mut import.spikes.kept;
    kept.iter_mut().for_each(|spike| spike.neuron = input_of[spike.neuron as usize]);
    kept.chunk_by_mut(|one, other| one.time_ns == other.time_ns).for_each(<[_]>::sort_unstable);
    order.iter().map(|&neuron| std::mem::take(&mut names[neuron])).collect()
}
