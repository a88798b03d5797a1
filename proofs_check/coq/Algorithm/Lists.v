(** * Choosing from lists, sorting them, and keeping results in a table *)

From OSD Require Export Problem.

(** The first of the least elements of [x :: l]. *)
Fixpoint least {A} (le : A -> A -> bool) (x : A) (l : list A) : A :=
  match l with [] => x | y :: rest => least le (if le x y then x else y) rest end.

Definition minimum (x : Q) (l : list Q) : Q := least Qle_bool x l.

Fixpoint insert_by {A} (key : A -> Q) (x : A) (l : list A) : list A :=
  match l with
  | [] => [x]
  | y :: rest => if key x <=? key y then x :: l else y :: insert_by key x rest
  end.

(** Ties keep their order. *)
Definition sort_by {A} (key : A -> Q) (l : list A) : list A := fold_right (insert_by key) [] l.

Definition listed {A} (x : option A) : list A := match x with Some y => [y] | None => [] end.

Definition tabulate {A B} (f : A -> B) (l : list A) : list (A * B) := map (fun x => (x, f x)) l.

(** [f x], from the table if it is there. *)
Fixpoint look_up {A B} (eq_dec : forall x y : A, {x = y} + {x <> y}) (f : A -> B)
    (table : list (A * B)) (x : A) : B :=
  match table with
  | [] => f x
  | (y, result) :: rest => if eq_dec x y then result else look_up eq_dec f rest x
  end.
