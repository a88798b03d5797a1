(** * Moments, and what a request has poured by each (osd.request)

    A curve is a piecewise linear amount, as a function of the moment. It knows its corners, so
    the first moment at which it reaches a level can be found exactly. *)

From OSD Require Export Algorithm.Lists.

(** (t, θ), ordered lexicographically. While θ runs, the jumps at t pour at unit rate. *)
Record moment := { time : Q; theta : Q; theta_nonneg : 0 <= theta }.

Definition moment_at (t θ : Q) : moment :=
  {| time := t; theta := Qmax 0 θ; theta_nonneg := Q.le_max_l 0 θ |}.
Definition start_of (t : Q) : moment := {| time := t; theta := 0; theta_nonneg := Qle_refl 0 |}.
Definition origin : moment := start_of 0.

Definition not_after (a b : moment) : bool :=
  if time a =? time b then theta a <=? theta b else time a <=? time b.
Definition before (a b : moment) : bool := negb (not_after b a).

Definition latest (a : moment) (l : list moment) : moment := least (fun a b => not_after b a) a l.
Definition earliest (l : list moment) : option moment :=
  match l with [] => None | a :: rest => Some (least not_after a rest) end.

Record curve := { value : moment -> Q; corners : list moment }.

(** Narrows the interval from [a], which is [low], to [b], which is not, until no moment of [l] is
    inside it. [None] is the end of time. *)
Fixpoint narrow (low : moment -> bool) (a : moment) (b : option moment) (l : list moment) :=
  match l with
  | [] => (a, b)
  | c :: rest =>
      if before a c && match b with Some b => before c b | None => true end
      then if low c then narrow low c b rest else narrow low a (Some c) rest
      else narrow low a b rest
  end.

(** The first moment at which [g] is at least [level]. It lies on the straight piece that begins
    at the last corner beneath that level. *)
Definition reaches (g : curve) (level : Q) : option moment :=
  if level <=? value g origin then Some origin else
  let (a, next) := narrow (fun c => value g c <? level) origin None (corners g) in
  let b := match next with Some b => b | None => start_of (time a + 1) end in
  let low := value g a in
  let rise := value g b - low in
  if rise <=? 0 then None else
  let part := (level - low) / rise in
  Some (if time a =? time b then moment_at (time a) (Qred (theta a + part * (theta b - theta a)))
        else start_of (Qred (time a + part * (time b - time a)))).

Definition constant (x : Q) : curve := {| value _ := x; corners := [] |}.

Definition plus (f g : curve) : curve :=
  {| value μ := value f μ + value g μ; corners := corners f ++ corners g |}.

Definition plus_all (l : list curve) : curve := fold_right plus (constant 0) l.

(** What [g] has above [level]. *)
Definition overflow (level : Q) (g : curve) : curve :=
  {| value μ := Qmax 0 (value g μ - level); corners := listed (reaches g level) ++ corners g |}.

(** Grows with [slope] from the time [t] on. *)
Definition ray (t slope : Q) : curve :=
  {| value μ := slope * Qmax 0 (time μ - t); corners := [start_of t] |}.

(** Grows with [slope] from the time [t] to the time [t']. *)
Definition ramp (t t' slope : Q) : curve :=
  {| value μ := slope * Qmax 0 (Qmin (time μ) t' - t); corners := [start_of t; start_of t'] |}.

(** Grows by [rise] at the time [t], from [θ] on. *)
Definition jump (t θ rise : Q) : curve :=
  {| value μ := if time μ <? t then 0 else if t <? time μ then rise
                else Qmax 0 (Qmin (theta μ - θ) rise);
     corners := [moment_at t θ; moment_at t (θ + rise)] |}.

Definition is_due (c : penalty) (delay : Q) : bool :=
  match deadline c with Some d => d <=? delay | None => false end.

(** What [r] pours after its point ([x], [y]), at which [θ] of a jump is done. *)
Fixpoint poured_after (r : request) (x y θ : Q) (points : list (Q * Q)) : curve :=
  if is_due (penalty_of r) x then constant 0 else
  match points with
  | [] => ray (arrival r + x) (rate (penalty_of r))
  | (x', y') :: rest =>
      if x =? x'
      then plus (jump (arrival r + x) θ (y' - y)) (poured_after r x' y' (θ + (y' - y)) rest)
      else plus (ramp (arrival r + x) (arrival r + x') ((y' - y) / (x' - x)))
                (poured_after r x' y' 0 rest)
  end.

(** c(t) + min(θ, the jump at t). A deadline is a jump by [flood], which stands for infinity: it
    is enough to saturate any path. *)
Definition poured (flood : Q) (r : request) : curve :=
  plus (poured_after r 0 0 0 (points (penalty_of r)))
       (match deadline (penalty_of r) with
        | Some d => jump (arrival r + d) 0 flood
        | None => constant 0
        end).
