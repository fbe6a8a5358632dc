//! The BERT encoder, which gives each token of a text a vector.

use crate::Result;
use crate::config::{Config, Shape};
use crate::math::{self, Linear, Norm};
use crate::tensors::{Tensor, Tensors};

pub struct Encoder {
    shape: Shape,
    /// The word table is most of a multilingual model. It stays in the file, and is read a row at a time.
    tensors: Tensors,
    words: Tensor,
    /// What is added to the word at each position.
    positions: Vec<f32>,
    norm: Norm,
    layers: Vec<Layer>,
}

struct Layer {
    query: Linear,
    key: Linear,
    value: Linear,
    attention_output: Linear,
    attention_norm: Norm,
    intermediate: Linear,
    output: Linear,
    output_norm: Norm,
}

impl Encoder {
    pub fn load(config: &Config, tensors: Tensors) -> Result<Self> {
        let shape = config.shape;
        let (width, inner) = (shape.hidden_size, shape.intermediate_size);
        let linear = |name: &str, inputs, outputs| {
            let weights = tensors.read(&format!("{name}.weight"), &[outputs, inputs])?;
            Ok(Linear::new(&weights, tensors.read(&format!("{name}.bias"), &[outputs])?))
        };
        let norm = |name: &str| {
            let read = |part| tensors.read(&format!("{name}.LayerNorm.{part}"), &[width]);
            Ok(Norm { weight: read("weight")?, bias: read("bias")?, epsilon: shape.layer_norm_eps })
        };
        let layer = |number| {
            let name = |part| format!("encoder.layer.{number}.{part}");
            Ok(Layer {
                query: linear(&name("attention.self.query"), width, width)?,
                key: linear(&name("attention.self.key"), width, width)?,
                value: linear(&name("attention.self.value"), width, width)?,
                attention_output: linear(&name("attention.output.dense"), width, width)?,
                attention_norm: norm(&name("attention.output"))?,
                intermediate: linear(&name("intermediate.dense"), width, inner)?,
                output: linear(&name("output.dense"), inner, width)?,
                output_norm: norm(&name("output"))?,
            })
        };
        let words = tensors.find("embeddings.word_embeddings.weight", &[shape.vocab_size, width])?;
        let types = tensors.read("embeddings.token_type_embeddings.weight", &[shape.type_vocab_size, width])?;
        let positions =
            tensors.read("embeddings.position_embeddings.weight", &[shape.max_position_embeddings, width])?;
        let mut positions = positions.chunks_exact(width).skip(config.first_position).collect::<Vec<_>>().concat();
        positions.chunks_exact_mut(width).for_each(|position| math::add(position, 1.0, &types[..width]));
        let (norm, layers) = (norm("embeddings")?, (0..shape.num_hidden_layers).map(layer).collect::<Result<_>>()?);
        Ok(Self { shape, tensors, words, positions, norm, layers })
    }

    /// A row for each token of each text. There is no padding, so no text affects another.
    pub fn encode(&self, texts: &[Vec<u32>]) -> Result<Vec<f32>> {
        let width = self.shape.hidden_size;
        let (mut words, mut positions) = (Vec::new(), Vec::new());
        for tokens in texts {
            for &token in tokens {
                words.extend(self.tensors.row(&self.words, token as usize, width)?);
            }
            positions.extend(&self.positions[..tokens.len() * width]);
        }
        let mut rows = self.norm.apply(words, &positions);
        for layer in &self.layers {
            let attended = layer.attention_output.apply(&self.attend(layer, texts, &rows));
            rows = layer.attention_norm.apply(attended, &rows);
            let mut inner = layer.intermediate.apply(&rows);
            math::gelu(&mut inner);
            rows = layer.output_norm.apply(layer.output.apply(&inner), &rows);
        }
        if !rows.iter().all(|number| number.is_finite()) {
            return Err(self.tensors.error("it is damaged: its weights give numbers that are not finite"));
        }
        Ok(rows)
    }

    /// softmax(Q Kᵀ / √d) V, for each text and each head.
    fn attend(&self, layer: &Layer, texts: &[Vec<u32>], rows: &[f32]) -> Vec<f32> {
        let (width, head_width) = (self.shape.hidden_size, self.shape.hidden_size / self.shape.num_attention_heads);
        let [queries, keys, values] = [&layer.query, &layer.key, &layer.value].map(|linear| linear.apply(rows));
        let scale = 1.0 / (head_width as f32).sqrt();
        let (mut mixed, mut scores, mut text) = (vec![0.0; rows.len()], Vec::new(), 0..0);
        for tokens in texts {
            text = text.end..text.end + tokens.len();
            for head in (0..width).step_by(head_width) {
                let part = |row: usize| row * width + head..row * width + head + head_width;
                for row in text.clone() {
                    scores.clear();
                    scores.extend(text.clone().map(|other| scale * math::dot(&queries[part(row)], &keys[part(other)])));
                    math::softmax(&mut scores);
                    for (other, &score) in text.clone().zip(&scores) {
                        math::add(&mut mixed[part(row)], score, &values[part(other)]);
                    }
                }
            }
        }
        mixed
    }
}
