//! Which neurons are kept: by quality, by list and by exclusion.

use std::collections::{BTreeMap, HashSet};

use firstsight_base::error::{Error, Result, excerpt};
use firstsight_base::recording::Format;

use super::import::Import;

const NOISE: [&str; 3] = ["noise", "artefact", "artifact"];
/// The quality of a neuron that has none, among some that have.
const UNMARKED: &str = "unsorted";

/// `names` are by index. Leaves the spikes of the kept neurons.
pub fn choose(import: &mut Import, names: &[String]) -> Result<()> {
    let counts = import.spikes.counts();
    let mut is_kept = by_quality(import, &counts)?;
    let [neurons, exclude] =
        [&import.options.neurons, &import.options.exclude].map(|list| items(list));
    for (list, flag, keeps) in [(neurons, "--neurons", true), (exclude, "--exclude", false)] {
        if !list.is_empty() {
            let listed = listed(&list, flag, names, import);
            (0..names.len())
                .for_each(|neuron| is_kept[neuron] &= listed.contains(&neuron) == keeps);
        }
    }
    if is_kept.contains(&false) {
        import.spikes.kept.retain(|spike| is_kept[spike.neuron as usize]);
    }
    if import.spikes.kept.is_empty() {
        let some: Vec<String> = names.iter().take(5).map(|name| excerpt(name)).collect();
        return Err(Error::new(
            "--quality, --neurons and --exclude leave no neuron with a spike",
            format_args!("Name ids as the file has them, such as {}", some.join(", ")),
        ));
    }
    Ok(())
}

fn items(list: &[String]) -> Vec<String> {
    list.iter().map(|item| item.trim().to_owned()).filter(|item| !item.is_empty()).collect()
}

fn by_quality(import: &mut Import, counts: &[usize]) -> Result<Vec<bool>> {
    let wanted: Vec<String> =
        items(&import.options.quality).iter().map(|it| it.to_lowercase()).collect();
    let marks = std::mem::take(&mut import.spikes.qualities);
    if marks.is_empty() && !wanted.is_empty() {
        return Err(Error::new(
            "it gives its neurons no quality",
            "Leave out --quality, or list them with --neurons",
        ));
    }
    let quality = |neuron: usize| marks.get(&(neuron as u32)).map_or(UNMARKED, String::as_str);
    let mut tally: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for (neuron, &count) in counts.iter().enumerate().filter(|it| *it.1 > 0 && !marks.is_empty()) {
        let sums = tally.entry(quality(neuron)).or_default();
        *sums = (sums.0 + 1, sums.1 + count);
    }
    import.reading.qualities =
        tally.iter().take(20).map(|(name, sums)| (excerpt(name), sums.0)).collect();
    let present = |is_it: &dyn Fn(&str) -> bool| {
        let names = tally.keys().filter(|name| is_it(name)).take(8).map(|name| excerpt(name));
        names.collect::<Vec<_>>().join(",")
    };
    let keep =
        |is_it: &dyn Fn(&str) -> bool| (0..counts.len()).map(|it| is_it(quality(it))).collect();
    if !wanted.is_empty() {
        let absent: Vec<&String> =
            wanted.iter().filter(|it| !tally.contains_key(it.as_str())).collect();
        let cause = |name: &str| format!("neuron has the quality `{}`", excerpt(name));
        if absent.len() == wanted.len() {
            let fix = format!("Give --quality some of {}", present(&|_| true));
            return Err(Error::new(format_args!("no {}", cause(absent[0])), fix));
        }
        import.warn_of_all(absent.first().map(|name| format!("No {}.", cause(name))));
        return Ok(keep(&|quality| wanted.iter().any(|it| it == quality)));
    }
    let noise = NOISE.iter().filter_map(|name| tally.get(name));
    let (neurons, spikes) = noise.fold((0, 0), |sums, more| (sums.0 + more.0, sums.1 + more.1));
    let total = import.spikes.kept.len();
    if spikes == 0 || import.options.keep_noise {
        return Ok(keep(&|_| true));
    }
    if !import.spikes.leaves_out_noise {
        import.warn(format!(
            "{neurons} units are marked as noise, with {spikes} of the {total} spikes, and are kept. \
             --quality {} leaves them out.",
            present(&|quality| !NOISE.contains(&quality))
        ));
        return Ok(keep(&|_| true));
    }
    if spikes == total {
        return Err(Error::new(
            "every cluster is marked as noise",
            "Give --keep-noise to read them",
        ));
    }
    import.warn(format!(
        "The {} are left out, with {spikes} of the {total} spikes. --keep-noise keeps them.",
        if import.reading.format == Format::Suite2p {
            "regions that are no cells"
        } else {
            "clusters marked as noise"
        }
    ));
    Ok(keep(&|quality| !NOISE.contains(&quality)))
}

/// An item that is no neuron's whole name is tried on the ids without their groups.
fn listed(list: &[String], flag: &str, names: &[String], import: &mut Import) -> HashSet<usize> {
    let (mut listed, mut idle) = (HashSet::new(), Vec::new());
    for item in list {
        let ids = &import.spikes.ids;
        let tests: [&dyn Fn(usize) -> bool; 3] =
            [&|neuron| names[neuron] == *item, &|neuron| fits(item, &names[neuron]), &|neuron| {
                fits(item, ids.bare(neuron))
            }];
        let passing = |test: &&dyn Fn(usize) -> bool| {
            (0..names.len()).filter(|&it| test(it)).collect::<Vec<_>>()
        };
        match tests.iter().map(passing).find(|found| !found.is_empty()) {
            Some(found) => listed.extend(found),
            None => idle.push(item.as_str()),
        }
    }
    if !idle.is_empty() {
        import.warn(format!(
            "{flag} names `{}`, but no neuron with a spike has such an id.",
            excerpt(&idle.join(","))
        ));
    }
    listed
}

/// `item` is a range such as `3-7`, or a name in which `*` stands for anything.
fn fits(item: &str, name: &str) -> bool {
    let number = |text: &str| text.trim().parse::<i128>().ok();
    if let Some((Some(first), Some(last))) =
        item.split_once('-').map(|(a, b)| (number(a), number(b)))
    {
        return number(name).is_some_and(|number| (first..=last).contains(&number));
    }
    let Some((start, rest)) = item.split_once('*') else { return item == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    let found = |inside| {
        middle.split('*').try_fold(inside, |left: &str, part| Some(left.split_once(part)?.1))
    };
    inside.and_then(found).is_some()
}
