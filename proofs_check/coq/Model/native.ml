(* What Extraction.v puts in place of Coq's own functions, for speed. *)

let rec same (u : int list) v =
  match (u, v) with [], [] -> true | i :: u, j :: v -> i = j && same u v | _ -> false

(* Zarith's rationals. Most numbers in a run are 0 or whole, so those take a short cut. *)
type t = Q.t

let is_zero (a : t) = a.num == Z.zero
let make (num, den) : t = if den == Z.one then { num; den } else Q.make num den
let split f (a : t) = f a.num a.den
let add a b = if is_zero a then b else if is_zero b then a else Q.add a b
let sub a b = if is_zero b then a else Q.sub a b
let mul a b = if is_zero a || is_zero b then Q.zero else Q.mul a b

let order (a : t) (b : t) =
  if a.den == b.den || is_zero a || is_zero b then Z.compare a.num b.num
  else Z.compare (Z.mul a.num b.den) (Z.mul b.num a.den)

let leq a b = order a b <= 0
let equal (a : t) (b : t) = Z.equal a.num b.num && Z.equal a.den b.den
let compare lt eq gt a b = match order a b with 0 -> eq | sign -> if sign < 0 then lt else gt
