//! The options that build a power-clock generator. As in `options`, their doc comments are the help.

use clap::Args;
use renesis_circuit::{
    COIL_Q, COPIES, GeneratorKind, GeneratorParams, PIN_OHMS, PIN_PF, STEPS, check_pairing,
};
use renesis_net::Clocking;
use renesis_tech::Family;

use crate::error::Error;
use crate::values::{count_in, number_in, one_of};

const KINDS: [(&str, GeneratorKind); 3] = [
    ("resonant", GeneratorKind::Resonant),
    ("half-sine", GeneratorKind::HalfSine),
    ("stepwise", GeneratorKind::Stepwise),
];
const USUAL: GeneratorParams = GeneratorParams::new(GeneratorKind::Resonant);

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Generator")]
pub struct GeneratorOptions {
    /// Design a generator for the power clocks, so that the deck runs from DC: resonant for four phases, half-sine for
    /// retractile clocks, or stepwise, which needs no coil, for either. It needs a rate [default: ideal clocks]
    #[arg(long, value_name = "KIND", value_parser = one_of(&KINDS), requires = "rate")]
    #[arg(conflicts_with_all = ["clock_loss", "waveform", "ramp"])]
    generator: Option<GeneratorKind>,

    /// The copies of the design that it drives [default: 1]
    #[arg(long, value_name = "N", value_parser = count_in(COPIES), allow_negative_numbers = true, requires = "generator")]
    copies: Option<usize>,

    #[arg(long, value_name = "Q", value_parser = number_in(COIL_Q), allow_negative_numbers = true, requires = "generator")]
    #[arg(help = format!("The quality factor of its coils [default: {}]", USUAL.coil_q))]
    coil_q: Option<f64>,

    #[arg(long, value_name = "C", value_parser = number_in(PIN_PF), allow_negative_numbers = true, requires = "generator")]
    #[arg(help = format!("The pF of each pin to a coil or a tank, with the winding's [default: {}]", USUAL.pin_pf))]
    pin_pf: Option<f64>,

    #[arg(long, value_name = "R", value_parser = number_in(PIN_OHMS), allow_negative_numbers = true, requires = "generator")]
    #[arg(help = format!("The ohms of each such pin [default: {}]", USUAL.pin_ohms))]
    pin_ohms: Option<f64>,

    /// The steps in a stepwise ramp [default: the number that takes least, with the controller]
    #[arg(long, value_name = "N", value_parser = count_in(STEPS), allow_negative_numbers = true, requires = "generator")]
    clock_steps: Option<usize>,
}

impl GeneratorOptions {
    /// Refuses a pairing that cannot work, before anything is mapped.
    pub fn resolve(&self, family: &Family, clocking: Clocking) -> Result<Option<GeneratorParams>, Error> {
        let Some(kind) = self.generator else { return Ok(None) };
        check_pairing(kind, family, clocking).map_err(|refusal| Error::Usage(refusal.to_string()))?;
        if self.clock_steps.is_some() && kind != GeneratorKind::Stepwise {
            return Err(Error::Usage(format!(
                "a {kind} generator has no steps; choose stepwise, or leave them out"
            )));
        }
        let mut params = GeneratorParams::new(kind);
        params.copies = self.copies.map_or(params.copies, |copies| copies as u32);
        params.coil_q = self.coil_q.unwrap_or(params.coil_q);
        params.pin_pf = self.pin_pf.unwrap_or(params.pin_pf);
        params.pin_ohms = self.pin_ohms.unwrap_or(params.pin_ohms);
        params.steps = self.clock_steps.map(|steps| steps as u32);
        Ok(Some(params))
    }
}
