//! A whole model: its tokenizer, its encoder and its pooling.

use crate::config::{Config, Pooling};
use crate::encoder::Encoder;
use crate::files::{self, Files};
use crate::tensors::Tensors;
use crate::tokenizer::Tokenizer;
use crate::{Result, Vector};

#[cfg(test)]
mod tests;

/// A batch ends once it has so many tokens. Fewer wait for the weights to come from memory, and more outgrow the cache.
const BATCH_TOKENS: usize = 180;

/// A model that is ready to run. Threads can share it.
pub struct Model {
    config: Config,
    tokenizer: Tokenizer,
    encoder: Encoder,
}

impl Model {
    /// Fails if the files in [`Files::CONFIGS`] describe a model that is not supported.
    pub fn check_configs(files: &Files) -> Result<()> {
        Config::read(files).map(drop)
    }

    /// Reads and checks all of the model but the rows of its word table.
    pub fn load(files: &Files) -> Result<Self> {
        let config = Config::read(files)?;
        let tokenizer = Tokenizer::load(files, &config)?;
        let encoder = Encoder::load(&config, Tensors::open(files.path(files::WEIGHTS)?)?)?;
        Ok(Self { config, tokenizer, encoder })
    }

    /// The most bytes that the model and one thread take, also while it is loaded.
    pub fn memory(&self) -> u64 {
        let shape = self.config.shape;
        let (width, inner) = (shape.hidden_size, shape.intermediate_size);
        // One more layer allows for the biases and for the tensor that is being read.
        let weights = (shape.num_hidden_layers + 1) * (4 * width + 2 * inner) * width;
        let positions = 2 * shape.max_position_embeddings * width;
        let batch = (BATCH_TOKENS + self.config.max_tokens) * (8 * width + 2 * inner);
        let bytes = size_of::<f32>() * (weights + positions + batch) + shape.vocab_size * Tokenizer::BYTES_PER_TOKEN;
        // The allocator keeps some of what was freed.
        bytes as u64 / 4 * 5
    }

    /// The vector of each text. A text is cut at the model's limit of tokens.
    pub fn embed(&self, texts: &[impl AsRef<str>]) -> Result<Vec<Vector>> {
        Ok(self.pooled(texts)?.iter().map(|components| Vector::quantize(components)).collect())
    }

    fn pooled(&self, texts: &[impl AsRef<str>]) -> Result<Vec<Vec<f32>>> {
        let width = self.config.shape.hidden_size;
        let (mut pooled, mut batch, mut batch_tokens) = (Vec::new(), Vec::new(), 0);
        for (at, text) in texts.iter().enumerate() {
            let tokens = self.tokenizer.tokens(text.as_ref());
            batch_tokens += tokens.len();
            batch.push(tokens);
            if batch_tokens >= BATCH_TOKENS || at + 1 == texts.len() {
                let rows = self.encoder.encode(&batch)?;
                let mut rows = rows.chunks_exact(width);
                pooled.extend(batch.drain(..).map(|tokens| self.pool(rows.by_ref().take(tokens.len()))));
                batch_tokens = 0;
            }
        }
        Ok(pooled)
    }

    /// The sum stands for the mean, since only the direction counts.
    fn pool<'a>(&self, mut rows: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
        let mut pooled = rows.next().unwrap_or_default().to_vec();
        for row in rows {
            for (pooled, &number) in pooled.iter_mut().zip(row) {
                match self.config.pooling {
                    Pooling::First => {}
                    Pooling::Mean => *pooled += number,
                    Pooling::Max => *pooled = pooled.max(number),
                }
            }
        }
        pooled
    }
}
