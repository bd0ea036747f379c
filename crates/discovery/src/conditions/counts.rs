//! Each neuron's spikes in each episode, and what a sort of episodes has in common.

use std::ops::Range;

use firstsight_pattern::{Kind, Member, Occurrence, Origin, Pattern, Significance, Test, median};
use rand::Rng;

use super::mixture::{self, Rows};
use crate::constants::{DRIFT_RATIO, MEMBER_NATS, MIN_MEMBERS, MOST_DEVIATIONS};
use crate::prepare::prepared::Prepared;
use crate::significance::tail::{LEAST_P, p_value};

const MOST_NEURONS: usize = 1000;
const NEARLY_ALL: f64 = 0.9;
const SURROGATES: u32 = 39;
/// In a surrogate, episodes also change places among about so many, which keeps slow drifts.
const STIRRED: usize = 24;

pub struct Counts<'a> {
    prepared: &'a Prepared,
    /// In order, and apart.
    episodes_ns: Vec<Range<i64>>,
    /// The search's inputs that are counted, and for each its count in each episode.
    inputs: Vec<u32>,
    counts: Vec<Vec<f64>>,
}

impl<'a> Counts<'a> {
    /// `left_out` are the recording's inputs.
    pub fn new(prepared: &'a Prepared, episodes_ns: Vec<Range<i64>>, left_out: &[u32]) -> Self {
        let mut all = vec![vec![0.0; episodes_ns.len()]; prepared.roster.len().min(MOST_NEURONS)];
        let mut counts = Self { prepared, episodes_ns, inputs: Vec::new(), counts: Vec::new() };
        for episode in 0..counts.episodes_ns.len() {
            for (input, _) in counts.spikes_in(episode) {
                all.get_mut(input as usize).into_iter().for_each(|it| it[episode] += 1.0);
            }
        }
        let is_usable = |(input, own): &(u32, Vec<f64>)| {
            own.iter().filter(|&&it| it > 0.0).count() >= 5
                && !left_out.contains(&prepared.roster[*input as usize])
        };
        (counts.inputs, counts.counts) = (0..).zip(all).filter(is_usable).unzip();
        counts
    }

    /// Each spike's input, and its time from the episode's start.
    fn spikes_in(&self, episode: usize) -> impl Iterator<Item = (u32, i64)> {
        let (spikes, span_ns) = (&self.prepared.spikes, &self.episodes_ns[episode]);
        let [first, end] = [span_ns.start, span_ns.end]
            .map(|limit| spikes.times_ns.partition_point(|&it| it < limit));
        (first..end).map(move |at| (spikes.inputs[at], spikes.times_ns[at] - span_ns.start))
    }

    fn totals(&self, columns: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
        (0..self.episodes_ns.len())
            .map(|at| columns.clone().map(|it| self.counts[it][at]).sum())
            .collect()
    }

    /// For every `step`th neuron, how far each count is from its share of the episode's spikes. So
    /// rates that rise and fall together leave nothing.
    pub fn residuals(&self, first: usize, step: usize) -> Rows {
        let columns = (first..self.counts.len()).step_by(step);
        let totals = self.totals(columns.clone());
        let all: f64 = totals.iter().sum();
        let of_neuron = |column: usize| {
            let (counts, share) =
                (&self.counts[column], self.counts[column].iter().sum::<f64>() / all);
            let raw = counts
                .iter()
                .zip(&totals)
                .map(|(count, total)| (count - share * total) / (share * total).sqrt().max(1e-9));
            standard(
                standard(raw.collect())
                    .into_iter()
                    .map(|it| it.clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS))
                    .collect(),
            )
        };
        columns.map(of_neuron).collect()
    }

    /// Any cloud can be cut. So half of the neurons sort the episodes, and the others must bear
    /// them out, against their own counts turned round the episodes, which keeps their drifts.
    pub fn test(&self, random: &mut impl Rng) -> Option<Significance> {
        let (sorts, others) =
            (mixture::rough_sorts(&self.residuals(0, 2), random)?, self.residuals(1, 2));
        let count = self.episodes_ns.len();
        let mut score_with = |is_turned: bool| {
            // Turning alone would keep conditions that come in a fixed order.
            let (mut order, stir) =
                ((0..count).collect::<Vec<_>>(), if is_turned { STIRRED } else { 1 });
            order.sort_by_cached_key(|at| at + random.next_u64() as usize % stir);
            let of_neuron = |own: &Vec<f64>| {
                let turn = if is_turned { random.next_u64() as usize % count } else { 0 };
                let of_sort = |sort: &Vec<usize>| {
                    sort.iter().map(|&at| own[(order[at] + turn) % count]).sum::<f64>().powi(2)
                        / sort.len() as f64
                };
                sorts.iter().map(of_sort).sum::<f64>() / 2.0
            };
            others.iter().map(of_neuron).sum::<f64>() as f32
        };
        let (score, by_chance) =
            (score_with(false), (0..SURROGATES).map(|_| score_with(true)).collect::<Vec<_>>());
        Some(Significance {
            score,
            chance_score: by_chance.iter().copied().fold(0.0, f32::max),
            surrogates: SURROGATES,
            p_value: p_value(score, &by_chance).max(LEAST_P),
            test: Test::OtherNeurons,
        })
    }

    /// Whether the sorts' first and second halves differ, as they do in pieces of a slow drift.
    pub fn drift_within(&self, sorts: &[Vec<usize>]) -> bool {
        let (mut between_halves, mut between_neighbours) = (0.0, 0.0);
        for own in self.residuals(0, 1) {
            let mean = |episodes: &[usize]| {
                episodes.iter().map(|&at| own[at]).sum::<f64>() / episodes.len() as f64
            };
            for sort in sorts {
                let ((early, late), count) = (sort.split_at(sort.len() / 2), sort.len() as f64);
                between_halves += (mean(early) - mean(late)).powi(2) * count / 4.0;
                between_neighbours +=
                    sort.windows(2).map(|it| (own[it[0]] - own[it[1]]).powi(2)).sum::<f64>()
                        / (2.0 * (count - 1.0));
            }
        }
        between_halves > DRIFT_RATIO * between_neighbours
    }

    fn episodes_of(&self, pattern: &Pattern) -> Vec<Option<usize>> {
        let holding = |&Occurrence { time_ns, .. }: &Occurrence| {
            let next = self.episodes_ns.partition_point(|it| it.end <= time_ns);
            self.episodes_ns.get(next).filter(|it| it.start <= time_ns).map(|_| next)
        };
        pattern.runs().map(holding).collect()
    }

    pub fn mostly_holds(&self, pattern: &Pattern) -> bool {
        2 * self.episodes_of(pattern).iter().flatten().count() > pattern.runs().count()
    }

    /// Whether it comes in episodes of this sort, and hardly anywhere else.
    pub fn keeps_to(&self, pattern: &Pattern, sort: &[usize]) -> bool {
        let own = self.episodes_of(pattern);
        own.iter().flatten().filter(|it| sort.binary_search(it).is_ok()).count() as f64
            >= NEARLY_ALL * own.len() as f64
    }

    /// Whether the patterns that keep to the sort mark nearly all of it between them.
    pub fn is_marked<'p>(
        &self,
        patterns: impl Iterator<Item = &'p Pattern>,
        sort: &[usize],
    ) -> bool {
        let marked: Vec<usize> = patterns
            .filter(|it| self.keeps_to(it, sort))
            .flat_map(|it| self.episodes_of(it))
            .flatten()
            .collect();
        sort.iter().filter(|it| marked.contains(it)).count() as f64
            >= NEARLY_ALL * sort.len() as f64
    }

    /// An assembly of the neurons that have more than their usual share of its spikes, and its strength.
    pub fn describe(&self, sort: &[usize], significance: Significance) -> Option<(Pattern, f32)> {
        let totals = self.totals(0..self.counts.len());
        let (all, own) =
            (totals.iter().sum::<f64>(), sort.iter().map(|&at| totals[at]).sum::<f64>());
        let mut delays_ns = vec![Vec::new(); self.prepared.roster.len()];
        sort.iter()
            .flat_map(|&at| self.spikes_in(at))
            .for_each(|(input, delay_ns)| delays_ns[input as usize].push(delay_ns));
        let (mut members, mut scores) = (Vec::new(), vec![0.0; sort.len()]);
        for (&input, counts) in self.inputs.iter().zip(&self.counts) {
            let (count, usual) = (
                sort.iter().map(|&at| counts[at]).sum::<f64>(),
                own * counts.iter().sum::<f64>() / all,
            );
            let weight = libm::log((count + 0.5) / (usual + 0.5));
            scores
                .iter_mut()
                .zip(sort)
                .for_each(|(score, &at)| *score += (counts[at] * weight) as f32);
            members.extend((weight > 0.0 && count * weight - (count - usual) > MEMBER_NATS).then(
                || Member {
                    input: self.prepared.roster[input as usize],
                    offset_ns: median(delays_ns[input as usize].clone()).unwrap_or(0),
                    hit_share: sort.iter().filter(|&&at| counts[at] > 0.0).count() as f32
                        / sort.len() as f32,
                    weight: weight as f32,
                },
            ));
        }
        members.sort_by_key(|it| it.offset_ns);
        let middle_ns =
            members.get(members.len() / 2).filter(|_| members.len() >= MIN_MEMBERS)?.offset_ns;
        let occurrences_ns: Vec<Range<i64>> =
            sort.iter().map(|&at| self.episodes_ns[at].clone()).collect();
        let length_ns = usual_length_ns(&occurrences_ns);
        let strength = scores.iter().sum();
        let occurrence = |(span_ns, nats): (Range<i64>, f32)| {
            let time_ns = (span_ns.start + middle_ns).min(span_ns.end - 1);
            Occurrence { time_ns, span_ns, speed: 1.0, nats: Some(nats) }
        };
        let pattern = Pattern {
            members,
            occurrences: occurrences_ns.into_iter().zip(scores).map(occurrence).collect(),
            kind: Some(Kind::Assembly),
            length_ns,
            core_ns: 0..length_ns,
            origin: Origin::Search,
            significance: Some(significance),
            ..Pattern::default()
        };
        Some((pattern, strength))
    }
}

pub fn usual_length_ns(spans_ns: &[Range<i64>]) -> i64 {
    median(spans_ns.iter().map(|it| it.end - it.start).collect()).unwrap_or(0)
}

/// With mean 0 and variance 1.
fn standard(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let deviation =
        (values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt();
    values.iter_mut().for_each(|it| *it = (*it - mean) / deviation.max(1e-9));
    values
}
