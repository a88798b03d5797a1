(** * From the definitions to OCaml

    These are all the directives. The three libraries map [bool], [option], [list] and pairs to
    OCaml's own, [nat] to its integers, and [Z] to those of zarith. The rest, in native.ml,
    compares vertices faster, and maps [Q] to zarith's rationals, which are always in lowest
    terms: Coq's own are not, and grow with every step. The theorems depend on none of this. *)

From Coq Require Import ExtrOcamlBasic ExtrOcamlNatInt ExtrOcamlZBigInt.
From OSD Require Import Algorithm.Loop.

Extract Inlined Constant same => "Native.same".
Extract Inductive Q => "Native.t" ["Native.make"] "Native.split".
Extract Inlined Constant Qplus => "Native.add".
Extract Inlined Constant Qminus => "Native.sub".
Extract Inlined Constant Qmult => "Native.mul".
Extract Inlined Constant Qcompare => "(Native.compare Lt Eq Gt)".
Extract Inlined Constant Qle_bool => "Native.leq".
Extract Inlined Constant Qeq_bool => "Native.equal".
Extract Inlined Constant Qred => "Fun.id".

(** The algorithm's schedule, with the phases that make it up, from one run. *)
Definition phases_and_schedule (how : reading) (I : instance) : list phase * schedule :=
  let phases := run how canonically I in (phases, flat_map moves phases).

Lemma is_the_algorithm how I :
  phases_and_schedule how I = (run how canonically I, preemptive_service how canonically I).
Proof. reflexivity. Qed.

Extraction "extracted.ml"
  valid depth spread feasible served_at service_cost delay_cost cost phases_and_schedule.
